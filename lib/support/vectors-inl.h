// SPDX-License-Identifier: GPL-3.0-or-later
// Vector types and complex arithmetic for the kernels. Highway includes this file once
// per target, hence the guard that toggles.
#if defined(MRIMCI_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_VECTORS_INL_H
#undef MRIMCI_VECTORS_INL_H
#else
#define MRIMCI_VECTORS_INL_H
#endif

#include "support/numeric.h"

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using float_tag = hn::CappedTag<float, vector_bytes / sizeof(float)>;
constexpr float_tag df;
constexpr hn::Rebind<int32_t, float_tag> di;
constexpr hn::Rebind<uint8_t, float_tag> db;
using floats = hn::Vec<float_tag>;
using ints = hn::Vec<hn::Rebind<int32_t, float_tag>>;

//! A constant, because the build leaves out the targets with scalable vectors.
constexpr size_t lanes = hn::MaxLanes(df);

//! On aarch64, implicit constructors, such as std::array's, are compiled for no target
//! and so cannot construct vectors.
template <class Vector, size_t Count>
struct vector_array {
    Vector at[Count];
    HWY_INLINE vector_array() {} // NOLINT(modernize-use-equals-default)
};

struct complexes {
    floats re, im;

    HWY_INLINE complexes() {} // NOLINT(modernize-use-equals-default): see vector_array
    HWY_INLINE complexes(floats real, floats imag) : re(real), im(imag) {}
};

//! Splits two vectors' worth of floats into those at even and at odd positions.
template <class Tag>
HWY_INLINE void load_pairs(Tag d, const float* from, hn::Vec<Tag>& even,
                           hn::Vec<Tag>& odd)
{
#if HWY_TARGET == HWY_AVX2
    // Loading the halves where they belong spares two slow shuffles across them.
    if constexpr (hn::MaxLanes(Tag()) == 8) {
        const __m256 first = _mm256_loadu2_m128(from + 8, from);
        const __m256 second = _mm256_loadu2_m128(from + 12, from + 4);
        even.raw = _mm256_shuffle_ps(first, second, _MM_SHUFFLE(2, 0, 2, 0));
        odd.raw = _mm256_shuffle_ps(first, second, _MM_SHUFFLE(3, 1, 3, 1));
        return;
    }
#endif
    const auto low = hn::LoadU(d, from);
    const auto high = hn::LoadU(d, from + hn::Lanes(d));
#if HWY_TARGET == HWY_SCALAR
    even = low;
    odd = high;
#else
    even = hn::ConcatEven(d, high, low);
    odd = hn::ConcatOdd(d, high, low);
#endif
}

//! Asks for `Count` values that will be needed soon. They need not exist.
template <size_t Count>
HWY_INLINE void prefetch(const cfloat* values)
{
    constexpr size_t per_line = 64 / sizeof(cfloat);
    for (size_t i = 0; i < Count; i += per_line)
        hwy::Prefetch(values + i);
}

HWY_INLINE complexes load_complex(const cfloat* from)
{
    floats re;
    floats im;
    load_pairs(df, reinterpret_cast<const float*>(from), re, im);
    return {re, im};
}

HWY_INLINE void store_complex(const complexes& value, cfloat* to)
{
    hn::StoreInterleaved2(value.re, value.im, df, reinterpret_cast<float*>(to));
}

//! Narrows vectors of numbers that each fit in a signed byte.
template <size_t Count>
HWY_INLINE void store_bytes(const vector_array<ints, Count>& values, int8_t* to)
{
#if HWY_TARGET == HWY_AVX2
    // Highway narrows one vector at a time, which takes three times the shuffles.
    static_assert(Count == 4);
    const __m256i packed =
        _mm256_packs_epi16(_mm256_packs_epi32(values.at[0].raw, values.at[1].raw),
                           _mm256_packs_epi32(values.at[2].raw, values.at[3].raw));
    _mm256_storeu_si256(
        reinterpret_cast<__m256i*>(to),
        _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
#else
    constexpr hn::Rebind<int8_t, float_tag> d8;
    for (size_t v = 0; v < Count; ++v)
        hn::StoreU(hn::DemoteTo(d8, values.at[v]), d8, to + v * lanes);
#endif
}

HWY_INLINE complexes broadcast(cfloat value)
{
    return {hn::Set(df, value.real()), hn::Set(df, value.imag())};
}

HWY_INLINE float lane_sum(floats value) { return hn::GetLane(hn::SumOfLanes(df, value)); }

HWY_INLINE complexes plus(const complexes& a, const complexes& b)
{
    return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}

HWY_INLINE complexes scaled(const complexes& a, floats scale)
{
    return {hn::Mul(a.re, scale), hn::Mul(a.im, scale)};
}

//! |a|²
HWY_INLINE floats power_of(const complexes& a)
{
    return hn::MulAdd(a.im, a.im, hn::Mul(a.re, a.re));
}

HWY_INLINE complexes minus(const complexes& a, const complexes& b)
{
    return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

HWY_INLINE complexes times(const complexes& a, const complexes& b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
            hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}

//! a · conj(b)
HWY_INLINE complexes times_conjugate(const complexes& a, const complexes& b)
{
    return {hn::MulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
            hn::NegMulAdd(a.re, b.im, hn::Mul(a.im, b.re))};
}

//! sum + a · scale
HWY_INLINE complexes plus_scaled(const complexes& sum, const complexes& a, floats scale)
{
    return {hn::MulAdd(a.re, scale, sum.re), hn::MulAdd(a.im, scale, sum.im)};
}

//! As many values as `complexes` holds, but as they lie in memory. That spares the
//! shuffles of loading and storing them, and costs one in each product.
struct interleaved {
    floats first, second;

    HWY_INLINE interleaved() {} // NOLINT(modernize-use-equals-default): see vector_array
    HWY_INLINE interleaved(floats low, floats high) : first(low), second(high) {}
};

HWY_INLINE interleaved load_interleaved(const cfloat* from)
{
    const auto* parts = reinterpret_cast<const float*>(from);
    return {hn::LoadU(df, parts), hn::LoadU(df, parts + lanes)};
}

HWY_INLINE void store_interleaved(const interleaved& values, cfloat* to)
{
    hn::StoreU(values.first, df, reinterpret_cast<float*>(to));
    hn::StoreU(values.second, df, reinterpret_cast<float*>(to) + lanes);
}

HWY_INLINE interleaved repeated(const cfloat& value)
{
    const floats re = hn::Set(df, value.real());
    const floats im = hn::Set(df, value.imag());
    if constexpr (lanes == 1)
        return {re, im};
    return {hn::OddEven(im, re), hn::OddEven(im, re)};
}

HWY_INLINE interleaved plus(const interleaved& a, const interleaved& b)
{
    return {hn::Add(a.first, b.first), hn::Add(a.second, b.second)};
}

HWY_INLINE interleaved plus_scaled(const interleaved& sum, const interleaved& a,
                                   float scale)
{
    return {hn::MulAdd(a.first, hn::Set(df, scale), sum.first),
            hn::MulAdd(a.second, hn::Set(df, scale), sum.second)};
}

HWY_INLINE interleaved minus(const interleaved& a, const interleaved& b)
{
    return {hn::Sub(a.first, b.first), hn::Sub(a.second, b.second)};
}

HWY_INLINE interleaved conjugated(const interleaved& a)
{
    const interleaved signs = repeated({0.0F, -0.0F});
    return {hn::Xor(a.first, signs.first), hn::Xor(a.second, signs.second)};
}

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE interleaved times(const interleaved& a, const interleaved& b)
{
    const complexes product = times(complexes(a.first, a.second), {b.first, b.second});
    return {product.re, product.im};
}

HWY_INLINE interleaved times(const interleaved& a, const cfloat& b)
{
    return times(a, repeated(b));
}
#else
//! Where `re` and `im` have the parts of b twice: a Re b + j a Im b.
HWY_INLINE floats times_parts(floats a, floats re, floats im)
{
    const floats signs = hn::OddEven(hn::Zero(df), hn::Set(df, -0.0F));
    return hn::MulAdd(hn::Shuffle2301(a), hn::Xor(im, signs), hn::Mul(a, re));
}

HWY_INLINE interleaved times(const interleaved& a, const interleaved& b)
{
    return {times_parts(a.first, hn::DupEven(b.first), hn::DupOdd(b.first)),
            times_parts(a.second, hn::DupEven(b.second), hn::DupOdd(b.second))};
}

HWY_INLINE interleaved times(const interleaved& a, const cfloat& b)
{
    const floats re = hn::Set(df, b.real());
    const floats im = hn::Set(df, b.imag());
    return {times_parts(a.first, re, im), times_parts(a.second, re, im)};
}
#endif

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
