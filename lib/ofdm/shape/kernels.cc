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
        // Two taps that lie a vector apart share their loads, which are mostly unaligned.
        constexpr size_t apart = lanes / 2;
        for (size_t delay = 0; delay < length; ++delay) {
            const float* from = reinterpret_cast<const float*>(in) + i - 2 * delay;
            const floats tap = hn::Set(df, taps[delay]);
            if (apart == 0 || delay + apart >= length) {
                for (size_t k = 0; k < together; ++k)
                    sums.at[k] =
                        hn::MulAdd(tap, hn::LoadU(df, from + k * lanes), sums.at[k]);
            } else {
                const floats later_tap = hn::Set(df, taps[delay + apart]);
                floats before = hn::LoadU(df, from - lanes);
                for (size_t k = 0; k < together; ++k) {
                    // Without the addition, GCC would load them for each use.
                    const floats samples =
                        hn::Add(hn::LoadU(df, from + k * lanes), hn::Zero(df));
                    sums.at[k] = hn::MulAdd(tap, samples,
                                            hn::MulAdd(later_tap, before, sums.at[k]));
                    before = samples;
                }
            }
            if (apart > 0 && ((delay + 1) & (apart - 1)) == 0)
                delay += apart;
        }
        for (size_t k = 0; k < together; ++k)
            hn::StoreU(sums.at[k], df, reinterpret_cast<float*>(out) + i + k * lanes);
    }
}

bool clip_excess_kernel(const cfloat* in, float level, size_t count, cfloat* excess)
{
    const floats limit = hn::Set(df, level * level);
    floats largest = hn::Zero(df);
    for (size_t i = 0; i < count; i += lanes) {
        const complexes sample = load_complex(in + i);
        const floats power = power_of(sample);
        largest = hn::Max(largest, power);
        // level / |sample|, by one step of Newton's method from the CPU's estimate.
        const floats rough = hn::ApproximateReciprocalSqrt(power);
        const floats factor = hn::NegMulAdd(hn::Mul(power, rough), rough, hn::Set(df, 3));
        const floats share =
            hn::NegMulAdd(hn::Mul(rough, hn::Set(df, level / 2)), factor, hn::Set(df, 1));
        store_complex(scaled(sample, hn::IfThenElseZero(hn::Gt(power, limit), share)),
                      excess + i);
    }
    return !hn::AllFalse(df, hn::Gt(largest, limit));
}

void subtract_and_turn_kernel(const cfloat* excess, const float* weights, float step,
                              const cfloat* ramp, size_t count, cfloat* values)
{
    for (size_t i = 0; i < count; i += lanes, weights += 2 * lanes) {
        const interleaved x = load_interleaved(excess + i);
        const interleaved part{hn::Mul(x.first, hn::LoadU(df, weights)),
                               hn::Mul(x.second, hn::LoadU(df, weights + lanes))};
        const interleaved rest = plus_scaled(load_interleaved(values + i), part, -step);
        store_interleaved(times(rest, load_interleaved(ramp + i)), values + i);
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
