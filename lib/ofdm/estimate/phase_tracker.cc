#include "ofdm/estimate/phase_tracker.h"

#include "ofdm/angles.h"

#include <algorithm>

namespace gr::mrimci {

//! Adds the whole turns that the pilots, or else the last segment, suggest.
double phase_tracker::unwrap(const segment_phases& segment) const
{
    constexpr size_t enough_symbols = 6;
    const double expected = d_recent_step * segment.duration;
    const double nearest = expected + std::remainder(segment.turn - expected, 2 * pi);
    if (segment.symbols < enough_symbols || segment.pilot_variance == 0)
        return nearest;

    // The three sums run side by side, as each step waits for the one before.
    const std::array<double, 3> turns{nearest, nearest - 2 * pi, nearest + 2 * pi};
    const cfloat step = turn_of(-nearest / segment.duration);
    const cfloat whole = turn_of(2 * pi / segment.duration);
    const std::array<cfloat, 3> steps{step, step * whole, step * std::conj(whole)};
    std::array<cfloat, 3> sums{};
    for (size_t i = segment.symbols; i-- > 0;)
        for (size_t candidate = 0; candidate < sums.size(); ++candidate)
            sums[candidate] = sums[candidate] * steps[candidate] + segment.values[i];
    const auto weaker = [](cfloat a, cfloat b) { return std::norm(a) < std::norm(b); };
    return turns[std::max_element(sums.begin(), sums.end(), weaker) - sums.begin()];
}

//! The best estimate of a random walk that is zero at both ends, from noisy samples.
void phase_tracker::smooth(std::array<float, frame_shape::longest_segment>& wander,
                           const segment_phases& segment)
{
    // Noise is independent from symbol to symbol and phase noise is not, so products of
    // neighbours measure the walk. One standard deviation of them is taken for chance.
    const size_t count = segment.symbols;
    const double variance = segment.pilot_variance;
    for (size_t i = 1; i < count; ++i) {
        d_neighbour_products += wander[i] * wander[i - 1];
        d_product_noise += variance * variance;
        ++d_pairs;
    }
    const double spread =
        (d_neighbour_products - std::sqrt(d_product_noise)) / std::max(d_pairs, 1.0);
    const double step_variance =
        std::max(spread, 0.0) / std::max(segment.duration / 6 - 0.5, 0.5);

    if (step_variance == 0) {
        wander.fill(0);
        return;
    }

    // A tridiagonal system: (2 + trust) x[i] - x[i-1] - x[i+1] = trust × wander[i].
    const auto trust = static_cast<float>(std::min(step_variance / variance, 1e6));
    std::array<float, frame_shape::longest_segment> factor{};
    for (size_t i = 0; i < count; ++i) {
        factor[i] = 1 / (i ? 2 + trust - factor[i - 1]
                           : 1 + trust + static_cast<float>(1 / segment.first_time));
        wander[i] = (trust * wander[i] + (i ? wander[i - 1] : 0)) * factor[i];
    }
    for (size_t i = count - 1; i-- > 0;)
        wander[i] += factor[i] * wander[i + 1];
}

void phase_tracker::track(segment_phases& segment)
{
    const double turn = unwrap(segment);
    d_recent_step = turn / segment.duration;
    d_turn += turn;
    d_duration += segment.duration;

    const cfloat step = turn_of(d_recent_step);
    cfloat line = turn_of(d_recent_step * segment.first_time);
    std::array<float, frame_shape::longest_segment> wander{};
    for (size_t i = 0; i < segment.symbols; ++i, line *= step) {
        wander[i] = angle_of(segment.values[i] * std::conj(line));
        segment.values[i] = line;
    }
    if (segment.pilot_variance == 0)
        return;
    smooth(wander, segment);
    for (size_t i = 0; i < segment.symbols; ++i)
        segment.values[i] *= turn_of(wander[i]);
}

} // namespace gr::mrimci
