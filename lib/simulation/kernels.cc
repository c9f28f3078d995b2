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
struct tap_sum {
    interleaved by_real, by_imag;

    HWY_INLINE tap_sum() : by_real(repeated(0)), by_imag(by_real) {}
    HWY_INLINE void add(const cfloat& tap, const interleaved& x)
    {
        by_real = plus_scaled(by_real, x, tap.real());
        by_imag = plus_scaled(by_imag, x, tap.imag());
    }
    HWY_INLINE interleaved result() const
    {
        return plus(by_real, times(by_imag, cfloat(0, 1)));
    }
};

template <bool Moving>
HWY_INLINE interleaved convolve(const cfloat* in, const delay_line_taps& taps,
                                size_t time)
{
    tap_sum still, change;
    for (size_t k = 0; k < taps.length; ++k, in -= taps.spacing) {
        const interleaved x = load_interleaved(in);
        still.add(taps.values[k], x);
        if (Moving)
            change.add(taps.slopes[k], x);
    }
    const interleaved start = still.result();
    if (!Moving)
        return start;
    // Each sample has two lanes.
    const auto times_from = [time](int32_t lane) HWY_ATTR {
        return hn::Add(hn::ConvertTo(df, hn::ShiftRight<1>(hn::Iota(di, lane))),
                       hn::Set(df, static_cast<float>(time)));
    };
    const interleaved slope = change.result();
    return {hn::MulAdd(slope.first, times_from(0), start.first),
            hn::MulAdd(slope.second, times_from(lanes), start.second)};
}

} // namespace

void convolution_kernel(const cfloat* in, const delay_line_taps& taps, size_t count,
                        cfloat* out)
{
    for (size_t i = 0; i < count; i += lanes) {
        const interleaved echoes = taps.slopes
                                       ? convolve<true>(in + i, taps, taps.elapsed + i)
                                       : convolve<false>(in + i, taps, 0);
        if (i + lanes <= count) {
            store_interleaved(plus(load_interleaved(out + i), echoes), out + i);
            continue;
        }
        std::array<cfloat, lanes> last;
        store_interleaved(echoes, last.data());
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
