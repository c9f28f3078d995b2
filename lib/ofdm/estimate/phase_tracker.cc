// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/phase_tracker.h"

#include "ofdm/angles.h"

#include <algorithm>

namespace gr::mrimci {

//! Adds the multiple of 2π that the pilots, or else the last segment, suggest.
double phase_tracker::unwrap(const segment_phases& segment) const
{
    constexpr size_t enough_symbols = 6;
    const double expected = d_recent_step * segment.duration;
    const double nearest = expected + wrapped(segment.advance - expected);
    if (segment.symbols < enough_symbols || segment.pilot_variance == 0)
        return nearest;

    // The three sums run side by side, as each step waits for the one before.
    const std::array<double, 3> advances{nearest, nearest - 2 * pi, nearest + 2 * pi};
    const cfloat step = fast_phasor(-nearest / segment.duration);
    const cfloat whole = fast_phasor(2 * pi / segment.duration);
    const std::array<cfloat, 3> steps{step, step * whole, step * std::conj(whole)};
    std::array<cfloat, 3> sums{};
    for (size_t i = segment.symbols; i-- > 0;)
        for (size_t candidate = 0; candidate < sums.size(); ++candidate)
            sums[candidate] = sums[candidate] * steps[candidate] + segment.values[i];
    const auto weaker = [](cdouble a, cdouble b) { return std::norm(a) < std::norm(b); };
    return advances[std::max_element(sums.begin(), sums.end(), weaker) - sums.begin()];
}

//! The MMSE estimate of a random walk that is zero at both ends, from noisy samples.
//! Returns false, and leaves the samples alone, if they show no walk.
bool phase_tracker::smooth(std::array<float, frame_shape::longest_segment>& deviations,
                           const segment_phases& segment)
{
    // Noise is independent from symbol to symbol and phase noise is not, so products of
    // neighbours measure the walk. One standard deviation of them is taken for chance.
    const size_t count = segment.symbols;
    const double variance = segment.pilot_variance;
    for (size_t i = 1; i < count; ++i) {
        d_neighbour_products += deviations[i] * deviations[i - 1];
        d_product_noise += variance * variance;
        ++d_pairs;
    }
    const double spread =
        (d_neighbour_products - std::sqrt(d_product_noise)) / std::max(d_pairs, 1.0);
    const double step_variance =
        std::max(spread, 0.0) / std::max(segment.duration / 6 - 0.5, 0.5);

    if (step_variance == 0)
        return false;

    // With w the pilots' weight, the Thomas algorithm solves the tridiagonal system
    // (2 + w) x[i] - x[i-1] - x[i+1] = w × deviations[i].
    const auto pilot_weight = static_cast<float>(std::min(step_variance / variance, 1e6));
    std::array<float, frame_shape::longest_segment> factor{};
    for (size_t i = 0; i < count; ++i) {
        factor[i] =
            1 / (i ? 2 + pilot_weight - factor[i - 1]
                   : 1 + pilot_weight + static_cast<float>(1 / segment.first_time));
        deviations[i] =
            (pilot_weight * deviations[i] + (i ? deviations[i - 1] : 0)) * factor[i];
    }
    for (size_t i = count - 1; i-- > 0;)
        deviations[i] += factor[i] * deviations[i + 1];
    return true;
}

void phase_tracker::track(segment_phases& segment)
{
    const double advance = unwrap(segment);
    d_recent_step = advance / segment.duration;
    d_advance += advance;
    d_duration += segment.duration;

    const cfloat step = fast_phasor(d_recent_step);
    cfloat line = fast_phasor(d_recent_step * segment.first_time);
    std::array<float, frame_shape::longest_segment> deviations{};
    for (size_t i = 0; i < segment.symbols; ++i, line *= step) {
        deviations[i] = angle_of(segment.values[i] * std::conj(line));
        segment.values[i] = line;
    }
    if (segment.pilot_variance == 0 || !smooth(deviations, segment))
        return;
    for (size_t i = 0; i < segment.symbols; ++i)
        segment.values[i] *= fast_phasor(deviations[i]);
}

} // namespace gr::mrimci
