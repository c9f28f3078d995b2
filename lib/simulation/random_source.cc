// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/random_source.cc"
#include <hwy/foreach_target.h>

#include "simulation/random_source.h"
#include "support/bits.h"
#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

constexpr hn::Rebind<uint32_t, float_tag> du;
using words = hn::Vec<hn::Rebind<uint32_t, float_tag>>;

template <int Bits>
HWY_INLINE words rotate_left(words value)
{
    return hn::Or(hn::ShiftLeft<Bits>(value), hn::ShiftRight<32 - Bits>(value));
}

struct xoshiro {
    words a, b, c, d;

    HWY_INLINE words next()
    {
        const words result = hn::Add(rotate_left<7>(hn::Add(a, d)), a);
        const words shifted = hn::ShiftLeft<9>(b);
        c = hn::Xor(c, a);
        d = hn::Xor(d, b);
        b = hn::Xor(b, c);
        a = hn::Xor(a, d);
        c = hn::Xor(c, shifted);
        d = rotate_left<11>(d);
        return result;
    }
};

//! Box-Muller. 31 bits for the radius reach a power 22 times the mean.
HWY_INLINE complexes draw(xoshiro& state, float variance)
{
    const floats steps =
        hn::ConvertTo(df, hn::BitCast(di, hn::ShiftRight<1>(state.next())));
    const floats uniform =
        hn::MulAdd(steps, hn::Set(df, 0x1p-31F), hn::Set(df, 0x1p-32F));
    const floats radius =
        hn::Sqrt(hn::Abs(hn::Mul(hn::Log(df, uniform), hn::Set(df, variance))));
    const floats angle = hn::Mul(hn::ConvertTo(df, hn::BitCast(di, state.next())),
                                 hn::Set(df, static_cast<float>(pi * 0x1p-31)));
    return {hn::Mul(radius, hn::Cos(df, angle)), hn::Mul(radius, hn::Sin(df, angle))};
}

} // namespace

//! `count` is a multiple of the number of generators.
void add_gaussian_kernel(uint32_t* saved, float variance, size_t count, cfloat* values)
{
    constexpr size_t width = random_source::generators;
    for (size_t lane = 0; lane < width; lane += lanes, saved += lanes) {
        xoshiro state{hn::LoadU(du, saved), hn::LoadU(du, saved + width),
                      hn::LoadU(du, saved + 2 * width), hn::LoadU(du, saved + 3 * width)};
        for (size_t i = lane; i < count; i += width)
            store_complex(plus_scaled(load_complex(values + i), draw(state, variance),
                                      hn::Set(df, 1)),
                          values + i);
        hn::StoreU(state.a, du, saved);
        hn::StoreU(state.b, du, saved + width);
        hn::StoreU(state.c, du, saved + 2 * width);
        hn::StoreU(state.d, du, saved + 3 * width);
    }
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(add_gaussian_kernel);

random_source::random_source(uint64_t seed) : d_counter(mixed_bits(seed))
{
    for (auto& value : d_state)
        value = static_cast<uint32_t>(word());
}

void random_source::bits(size_t count, uint8_t* out)
{
    for (size_t first = 0; first < count; first += 64) {
        const uint64_t value = word();
        unpack_bits(reinterpret_cast<const uint8_t*>(&value),
                    std::min<size_t>(64, count - first), out + first);
    }
}

void random_source::gaussian(double variance, size_t count, cfloat* out)
{
    std::fill_n(out, count, 0);
    add_gaussian(variance, count, out);
}

void random_source::add_gaussian(double variance, size_t count, cfloat* values)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(add_gaussian_kernel);
    const size_t whole = count / generators * generators;
    kernel(d_state.data(), static_cast<float>(variance), whole, values);
    if (whole == count)
        return;
    std::array<cfloat, generators> tail{};
    kernel(d_state.data(), static_cast<float>(variance), tail.size(), tail.data());
    for (size_t i = whole; i < count; ++i)
        values[i] += tail[i - whole];
}

} // namespace gr::mrimci
#endif
