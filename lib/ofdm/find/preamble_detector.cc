// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/find/preamble_detector.cc"
#include <hwy/foreach_target.h>

#include "ofdm/find/preamble_detector.h"
#include "support/vectors-inl.h"

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

// A step is a multiple of eight samples.
constexpr hn::CappedTag<float, 8> d8;
constexpr size_t narrow = hn::MaxLanes(d8);

enum quantity { product_re, product_im, power, sum_re, sum_im, quantities };
using series = std::array<float*, quantities>;

//! For each step, leaves `narrow` partial sums of each quantity. The last steps have
//! no later partner, and nothing reads their products.
HWY_INLINE void sum_steps(const cfloat* samples, size_t step, size_t steps,
                          const series out)
{
    const auto* x = reinterpret_cast<const float*>(samples);
    for (size_t index = 0; index < steps; ++index) {
        const size_t lag = index + preamble_detector::lag_steps < steps
                               ? 2 * preamble_detector::lag_steps * step
                               : 0;
        hn::Vec<decltype(d8)> sums[quantities];
        for (auto& sum : sums)
            sum = hn::Zero(d8);
        for (size_t i = 0; i < step; i += narrow, x += 2 * narrow) {
            hn::Vec<decltype(d8)> re;
            hn::Vec<decltype(d8)> im;
            hn::Vec<decltype(d8)> later_re;
            hn::Vec<decltype(d8)> later_im;
            load_pairs(d8, x, re, im);
            load_pairs(d8, x + lag, later_re, later_im);
            sums[product_re] =
                hn::MulAdd(later_re, re, hn::MulAdd(later_im, im, sums[product_re]));
            sums[product_im] =
                hn::MulAdd(later_im, re, hn::NegMulAdd(later_re, im, sums[product_im]));
            sums[power] = hn::MulAdd(re, re, hn::MulAdd(im, im, sums[power]));
            sums[sum_re] = hn::Add(sums[sum_re], re);
            sums[sum_im] = hn::Add(sums[sum_im], im);
        }
        for (size_t kind = 0; kind < quantities; ++kind)
            hn::Store(sums[kind], d8, out[kind] + index * narrow);
    }
}

//! Adds up each step's partial sums, and then `window` steps, in place. The quantities
//! take turns, so that no load waits for the store just before it.
HWY_INLINE void sum_windows(const series all, size_t steps, size_t window)
{
    for (size_t parts = narrow / 2; parts > 0; parts /= 2) {
        for (size_t i = 0; i < steps * parts; i += lanes) {
            for (float* values : all) {
                floats even;
                floats odd;
                load_pairs(df, values + 2 * i, even, odd);
                hn::Store(hn::Add(even, odd), df, values + i);
            }
        }
    }
    for (size_t i = 0; i < steps; i += lanes) {
        vector_array<floats, quantities> sums;
        for (size_t kind = 0; kind < quantities; ++kind)
            sums.at[kind] = hn::Load(df, all[kind] + i);
        for (size_t later = 1; later < window; ++later)
            for (size_t kind = 0; kind < quantities; ++kind)
                sums.at[kind] =
                    hn::Add(sums.at[kind], hn::LoadU(df, all[kind] + i + later));
        for (size_t kind = 0; kind < quantities; ++kind)
            hn::Store(sums.at[kind], df, all[kind] + i);
    }
}

//! Turns the products into correlation coefficients, with each window's mean removed.
HWY_INLINE void normalise(const series& sums, size_t count, size_t window_samples)
{
    constexpr size_t lag = preamble_detector::lag_steps;
    const floats per_sample = hn::Set(df, 1.0F / static_cast<float>(window_samples));
    for (size_t i = 0; i < count; i += lanes) {
        const complexes early{hn::Load(df, sums[sum_re] + i),
                              hn::Load(df, sums[sum_im] + i)};
        const complexes late{hn::LoadU(df, sums[sum_re] + i + lag),
                             hn::LoadU(df, sums[sum_im] + i + lag)};
        const complexes steady = times_conjugate(late, early);
        const floats steady_power =
            hn::Add(times_conjugate(early, early).re, times_conjugate(late, late).re);
        // The factor leaves a floor above the rounding error of pure DC.
        const floats total = hn::MulAdd(
            hn::Add(hn::Load(df, sums[power] + i), hn::LoadU(df, sums[power] + i + lag)),
            hn::Set(df, 1.00002F), hn::Set(df, 1e-30F));
        const floats factor =
            hn::Div(hn::Set(df, 1), hn::NegMulAdd(steady_power, per_sample, total));
        hn::Store(hn::Mul(hn::NegMulAdd(steady.re, per_sample,
                                        hn::Load(df, sums[product_re] + i)),
                          factor),
                  df, sums[product_re] + i);
        hn::Store(hn::Mul(hn::NegMulAdd(steady.im, per_sample,
                                        hn::Load(df, sums[product_im] + i)),
                          factor),
                  df, sums[product_im] + i);
    }
}

} // namespace

void metric_kernel(const cfloat* samples, size_t count, size_t step, size_t window,
                   size_t symbol_steps, aligned_vector<float>& scratch, cfloat* metrics)
{
    const size_t steps = count - 1 + window + preamble_detector::lag_steps + symbol_steps;
    const size_t length = round_up(steps * narrow + 4 * lanes + window, vector_bytes);
    series sums;
    for (size_t kind = 0; kind < quantities; ++kind)
        sums[kind] = room_for(scratch, quantities * length) + kind * length;

    sum_steps(samples, step, steps, sums);
    for (float* values : sums)
        std::fill(values + steps * narrow, values + length, 0.0F);
    sum_windows(sums, steps, window);
    normalise(sums, count + symbol_steps, window * step);
    for (size_t i = 0; i < count; ++i)
        metrics[i] = {sums[product_re][i] - sums[product_re][i + symbol_steps],
                      sums[product_im][i] - sums[product_im][i + symbol_steps]};
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(metric_kernel);

preamble_detector::preamble_detector(const numerology& grid)
    : d_step(grid.fft / 2 / lag_steps), d_window(lag_steps + grid.prefix / d_step),
      d_symbol_steps((grid.symbol() + d_step / 2) / d_step)
{
}

void preamble_detector::compute(const cfloat* samples, size_t count, cfloat* metrics)
{
    HWY_DYNAMIC_DISPATCH(metric_kernel)
    (samples, count, d_step, d_window, d_symbol_steps, d_scratch, metrics);
}

} // namespace gr::mrimci
#endif
