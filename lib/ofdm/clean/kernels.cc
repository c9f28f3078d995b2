// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/clean/kernels.cc"
#include <hwy/foreach_target.h>

#include "ofdm/clean/kernels.h"
#include "support/vectors-inl.h"

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

const float* parts_of(const cfloat* values)
{
    return reinterpret_cast<const float*>(values);
}
float* parts_of(cfloat* values) { return reinterpret_cast<float*>(values); }

//! Two vectors that together repeat I and Q, even if a vector has one lane.
HWY_INLINE std::array<floats, 2> repeated(const cfloat& value)
{
    const floats re = hn::Set(df, value.real());
    const floats im = hn::Set(df, value.imag());
    if constexpr (lanes == 1)
        return {re, im};
    return {hn::OddEven(im, re), hn::OddEven(im, re)};
}

//! Neighbouring lanes added, of `first` and then of `second`.
HWY_INLINE floats add_pairs(floats first, floats second)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::Add(first, second);
#else
    return hn::Add(hn::ConcatEven(df, second, first), hn::ConcatOdd(df, second, first));
#endif
}

} // namespace

void chunk_powers_kernel(const cfloat* samples, const cfloat& dc, size_t chunks,
                         float* powers)
{
    const auto level = repeated(dc);
    const float* x = parts_of(samples);
    for (size_t chunk = 0; chunk < chunks; ++chunk) {
        std::array<floats, 2> sums{hn::Zero(df), hn::Zero(df)};
        for (size_t i = 0; i < 2 * power_chunk; i += 2 * lanes) {
            for (size_t half = 0; half < 2; ++half, x += lanes) {
                const floats value = hn::Sub(hn::LoadU(df, x), level[half]);
                sums[half] = hn::MulAdd(value, value, sums[half]);
            }
        }
        powers[chunk] = lane_sum(hn::Add(sums[0], sums[1])) / power_chunk;
    }
}

void apply_window_kernel(const cfloat* samples, const cfloat& dc, const float* window,
                         size_t count, cfloat* out)
{
    const auto level = repeated(dc);
    for (size_t i = 0; i < 2 * count;)
        for (size_t half = 0; half < 2; ++half, i += lanes)
            hn::StoreU(hn::Mul(hn::Sub(hn::LoadU(df, parts_of(samples) + i), level[half]),
                               hn::LoadU(df, window + i)),
                       df, parts_of(out) + i);
}

float cell_powers_kernel(const cfloat* bins, size_t count, float* cells)
{
    const float* x = parts_of(bins);
    floats largest = hn::Zero(df);
    for (size_t cell = 0; cell < count / 8; cell += lanes) {
        vector_array<floats, 16> sums;
        for (auto& sum : sums.at) {
            sum = hn::Mul(hn::LoadU(df, x), hn::LoadU(df, x));
            x += lanes;
        }
        for (size_t size = 8; size > 0; size /= 2)
            for (size_t i = 0; i < size; ++i)
                sums.at[i] = add_pairs(sums.at[2 * i], sums.at[2 * i + 1]);
        hn::StoreU(sums.at[0], df, cells + cell);
        largest = hn::Max(largest, sums.at[0]);
    }
    return hn::GetLane(hn::MaxOfLanes(df, largest));
}

//! Positive floats are ordered like their bits, so the result is built bit by bit.
float ranked_power_kernel(const float* powers, size_t count, size_t rank)
{
    constexpr int32_t last_bit = 1 << 18;
    int32_t found = 0;
    for (int32_t bit = 1 << 30; bit >= last_bit; bit /= 2) {
        const floats trial = hn::BitCast(df, hn::Set(di, found | bit));
        size_t above = 0;
        for (size_t i = 0; i < count; i += lanes)
            above += hn::CountTrue(df, hn::Ge(hn::LoadU(df, powers + i), trial));
        found |= above > rank ? bit : 0;
    }
    return hn::GetLane(hn::BitCast(df, hn::Set(di, found | last_bit / 2)));
}

float subtract_overlapped_kernel(const cfloat* block, const float* window, size_t hop,
                                 cfloat* tail, cfloat* removed, cfloat* samples)
{
    floats energy = hn::Zero(df);
    for (size_t i = 0, later = 2 * hop; i < 2 * hop; i += lanes, later += lanes) {
        const floats value =
            hn::MulAdd(hn::LoadU(df, parts_of(block) + i), hn::LoadU(df, window + i),
                       hn::LoadU(df, parts_of(tail) + i));
        hn::StoreU(hn::Mul(hn::LoadU(df, parts_of(block) + later),
                           hn::LoadU(df, window + later)),
                   df, parts_of(tail) + i);
        hn::StoreU(value, df, parts_of(removed) + i);
        hn::StoreU(hn::Sub(hn::LoadU(df, parts_of(samples) + i), value), df,
                   parts_of(samples) + i);
        energy = hn::MulAdd(value, value, energy);
    }
    return lane_sum(energy);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(chunk_powers_kernel);
HWY_EXPORT(apply_window_kernel);
HWY_EXPORT(cell_powers_kernel);
HWY_EXPORT(ranked_power_kernel);
HWY_EXPORT(subtract_overlapped_kernel);

void chunk_powers(const cfloat* samples, const cfloat& dc, size_t chunks, float* powers)
{
    HWY_DYNAMIC_DISPATCH(chunk_powers_kernel)(samples, dc, chunks, powers);
}

void apply_window(const cfloat* samples, const cfloat& dc, const float* window,
                  size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(apply_window_kernel)(samples, dc, window, count, out);
}

float cell_powers(const cfloat* bins, size_t count, float* cells)
{
    return HWY_DYNAMIC_DISPATCH(cell_powers_kernel)(bins, count, cells);
}

float ranked_power(const float* powers, size_t count, size_t rank)
{
    return HWY_DYNAMIC_DISPATCH(ranked_power_kernel)(powers, count, rank);
}

float subtract_overlapped(const cfloat* block, const float* window, size_t hop,
                          cfloat* tail, cfloat* removed, cfloat* samples)
{
    return HWY_DYNAMIC_DISPATCH(subtract_overlapped_kernel)(block, window, hop, tail,
                                                            removed, samples);
}

} // namespace gr::mrimci
#endif
