// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/shape/kernels.cc"
#include <hwy/foreach_target.h>

#include "ofdm/shape/kernels.h"
#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Real taps treat I and Q alike, so the samples stay interleaved.
void apply_filter_kernel(const cfloat* in, const float* taps, size_t length, size_t count,
                         cfloat* out)
{
    constexpr size_t together = 8;
    static_assert(2 * filter_step % (together * lanes) == 0);
    for (size_t i = 0; i < 2 * count; i += together * lanes) {
        vector_array<floats, together> sums;
        for (floats& sum : sums.at)
            sum = hn::Zero(df);
        const float* from = reinterpret_cast<const float*>(in) + i;
        for (size_t delay = 0; delay < length; ++delay, from -= 2) {
            const floats tap = hn::Set(df, taps[delay]);
            for (size_t k = 0; k < together; ++k)
                sums.at[k] = hn::MulAdd(tap, hn::LoadU(df, from + k * lanes), sums.at[k]);
        }
        for (size_t k = 0; k < together; ++k)
            hn::StoreU(sums.at[k], df, reinterpret_cast<float*>(out) + i + k * lanes);
    }
}

bool clip_excess_kernel(const cfloat* in, float level, size_t count, cfloat* excess)
{
    const floats limit = hn::Set(df, level);
    floats largest = hn::Zero(df);
    for (size_t i = 0; i < count; i += lanes) {
        const complexes sample = load_complex(in + i);
        const floats magnitude = hn::Max(hn::Sqrt(power_of(sample)), limit);
        const floats share = hn::Sub(hn::Set(df, 1), hn::Div(limit, magnitude));
        largest = hn::Max(largest, share);
        store_complex(scaled(sample, share), excess + i);
    }
    return lane_sum(largest) > 0;
}

void subtract_and_turn_kernel(const cfloat* excess, const float* weights, float step,
                              const cfloat* ramp, size_t count, cfloat* values)
{
    for (size_t i = 0; i < count; i += lanes) {
        const floats weight = hn::Mul(hn::LoadU(df, weights + i), hn::Set(df, -step));
        const complexes rest =
            plus_scaled(load_complex(values + i), load_complex(excess + i), weight);
        store_complex(times(rest, load_complex(ramp + i)), values + i);
    }
}

float largest_part_kernel(const cfloat* in, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(in);
    floats largest = hn::Zero(df);
    size_t i = 0;
    for (; i + 2 * lanes <= 2 * count; i += 2 * lanes)
        largest = hn::Max(largest, hn::Max(hn::Abs(hn::LoadU(df, parts + i)),
                                           hn::Abs(hn::LoadU(df, parts + i + lanes))));
    float result = hn::GetLane(hn::MaxOfLanes(df, largest));
    for (; i < 2 * count; ++i)
        result = std::max(result, std::abs(parts[i]));
    return result;
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(apply_filter_kernel);
HWY_EXPORT(clip_excess_kernel);
HWY_EXPORT(subtract_and_turn_kernel);
HWY_EXPORT(largest_part_kernel);

void apply_filter(const cfloat* in, const float* taps, size_t length, size_t count,
                  cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(apply_filter_kernel)(in, taps, length, count, out);
}

bool clip_excess(const cfloat* in, float level, size_t count, cfloat* excess)
{
    return HWY_DYNAMIC_DISPATCH(clip_excess_kernel)(in, level, count, excess);
}

void subtract_and_turn(const cfloat* excess, const float* weights, float step,
                       const cfloat* ramp, size_t count, cfloat* values)
{
    HWY_DYNAMIC_DISPATCH(subtract_and_turn_kernel)
    (excess, weights, step, ramp, count, values);
}

float largest_part(const cfloat* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(largest_part_kernel)(in, count);
}

} // namespace gr::mrimci
#endif
