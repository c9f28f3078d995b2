// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/kernels.cc"
#include <hwy/foreach_target.h>

#include "simulation/kernels.h"
#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

//! Σ tap × x. The taps' two parts each scale interleaved samples, so that the loop over
//! the taps needs no shuffle.
class tap_sum
{
public:
    HWY_INLINE tap_sum()
    {
        for (floats& sum : d_sums.at)
            sum = hn::Zero(df);
    }

    HWY_INLINE void add(const cfloat& tap, floats low, floats high)
    {
        const complexes parts = broadcast(tap);
        d_sums.at[0] = hn::MulAdd(parts.re, low, d_sums.at[0]);
        d_sums.at[1] = hn::MulAdd(parts.re, high, d_sums.at[1]);
        d_sums.at[2] = hn::MulAdd(parts.im, low, d_sums.at[2]);
        d_sums.at[3] = hn::MulAdd(parts.im, high, d_sums.at[3]);
    }

    HWY_INLINE complexes result() const
    {
        std::array<cfloat, 2 * lanes> both;
        for (size_t i = 0; i < 4; ++i)
            hn::StoreU(d_sums.at[i], df, reinterpret_cast<float*>(&both) + i * lanes);
        const complexes by_real = load_complex(both.data());
        const complexes by_imag = load_complex(both.data() + lanes);
        return {hn::Sub(by_real.re, by_imag.im), hn::Add(by_real.im, by_imag.re)};
    }

private:
    vector_array<floats, 4> d_sums;
};

template <bool Moving>
HWY_INLINE complexes convolve(const cfloat* in, const delay_line_taps& taps, size_t time)
{
    tap_sum still, change;
    for (size_t k = 0; k < taps.length; ++k, in -= taps.spacing) {
        const floats low = hn::LoadU(df, reinterpret_cast<const float*>(in));
        const floats high = hn::LoadU(df, reinterpret_cast<const float*>(in) + lanes);
        still.add(taps.values[k], low, high);
        if (Moving)
            change.add(taps.slopes[k], low, high);
    }
    return Moving ? plus_scaled(still.result(), change.result(),
                                hn::Iota(df, static_cast<float>(time)))
                  : still.result();
}

} // namespace

void convolution_kernel(const cfloat* in, const delay_line_taps& taps, size_t count,
                        cfloat* out)
{
    for (size_t i = 0; i < count; i += lanes) {
        const complexes echoes = taps.slopes
                                     ? convolve<true>(in + i, taps, taps.elapsed + i)
                                     : convolve<false>(in + i, taps, 0);
        if (i + lanes <= count) {
            store_complex(plus(load_complex(out + i), echoes), out + i);
            continue;
        }
        std::array<cfloat, lanes> last;
        store_complex(echoes, last.data());
        for (size_t lane = 0; i + lane < count; ++lane)
            out[i + lane] += last[lane];
    }
}

void rapp_kernel(const cfloat* in, float saturation, float p, size_t count, cfloat* out)
{
    const floats one = hn::Set(df, 1);
    for (size_t i = 0; i < count; i += lanes) {
        const complexes x = load_complex(in + i);
        const floats drive =
            hn::MulAdd(power_of(x), hn::Set(df, 1 / saturation), hn::Set(df, 1e-20F));
        // log(1 + e^u) = max(u, 0) + log(1 + e^-|u|), which cannot overflow.
        const floats u = hn::Mul(hn::Log(df, drive), hn::Set(df, p));
        const floats small = hn::Exp(df, hn::Max(hn::Neg(hn::Abs(u)), hn::Set(df, -30)));
        const floats logarithm =
            hn::Add(hn::Max(u, hn::Zero(df)), hn::Log(df, hn::Add(one, small)));
        const floats gain = hn::Exp(df, hn::Mul(logarithm, hn::Set(df, -0.5F / p)));
        store_complex(scaled(x, hn::Sub(gain, one)), out + i);
    }
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(convolution_kernel);
HWY_EXPORT(rapp_kernel);

void add_convolution(const cfloat* in, const delay_line_taps& taps, size_t count,
                     cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolution_kernel)(in, taps, count, out);
}

void rapp_distortion(const cfloat* in, float saturation, float p, size_t count,
                     cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(rapp_kernel)(in, saturation, p, count, out);
}

} // namespace gr::mrimci
#endif
