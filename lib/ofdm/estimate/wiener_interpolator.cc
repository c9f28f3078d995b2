// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/wiener_interpolator.h"

#include "ofdm/angles.h"

#include <algorithm>

namespace gr::mrimci {

double doppler_of_correlation(double correlation, double lag)
{
    // The inverse of J0's series, with the last term fitted to its first zero.
    const double fall = 1 - std::clamp(correlation, 0.0, 1.0);
    return 2 * std::sqrt(fall) * (1 + fall / 8 + 0.077 * fall * fall) / (2 * pi * lag);
}

void wiener_interpolator::set(const channel_snapshot* snapshots, size_t count,
                              double doppler, double noise)
{
    d_snapshots = snapshots;
    d_count = count;
    d_doppler = doppler;
    d_noise = noise;
    d_by_lag.clear();
    d_factored = false;

    // Two training symbols in a row have their middle between symbols.
    d_steps_per_symbol =
        snapshots[count - 1].time == std::floor(snapshots[count - 1].time) ? 1 : 2;
    static const auto directions = [] {
        std::array<double, rays> cosines{};
        for (size_t ray = 0; ray < rays; ++ray)
            cosines[ray] = std::cos(pi / 2 * (static_cast<double>(ray) + 0.5) / rays);
        return cosines;
    }();
    for (size_t ray = 0; ray < rays; ++ray)
        d_step[ray] =
            precise_phasor(2 * pi * doppler * directions[ray] / d_steps_per_symbol)
                .real();
    d_now.fill(1);
    d_next = d_step;
}

/*!
 * J0(x) is the mean of cos(x cos θ) over the directions θ of the rays. Twelve give it to
 * 0.001 up to x = 37, past any lag that the training can follow. Chebyshev's recurrence
 * makes their cosines several times as fast as the library makes J0.
 */
void wiener_interpolator::extend_table(size_t index)
{
    while (d_by_lag.size() <= index) {
        double sum = 0;
        for (size_t ray = 0; ray < rays; ++ray) {
            const double now = d_now[ray];
            d_now[ray] = d_next[ray];
            d_next[ray] = 2 * d_step[ray] * d_next[ray] - now;
            sum += now;
        }
        d_by_lag.push_back(sum / rays);
    }
}

size_t wiener_interpolator::centre_on(double time)
{
    const channel_snapshot* later = std::partition_point(
        d_snapshots, d_snapshots + d_count,
        [time](const channel_snapshot& one) { return one.time < time; });
    const auto before = static_cast<size_t>(later - d_snapshots);
    const size_t first =
        std::min(before - std::min(before, taps() / 2), d_count - taps());
    if (d_factored && first == d_first)
        return first;
    d_first = first;
    d_factored = true;

    // No real spectrum is exactly Jakes'. A share of the change from one snapshot to the
    // next, counted as noise, keeps the filter from relying on that.
    constexpr double model_error = 2e-3;
    const channel_snapshot* used = d_snapshots + first;
    const double step =
        (used[taps() - 1].time - used[0].time) / std::max<double>(taps() - 1, 1);
    const double loading =
        model_error * std::pow(std::min(1.0, 2.5 * d_doppler * step), 4) + 1e-9;
    for (size_t row = 0; row < taps(); ++row) {
        for (size_t column = 0; column <= row; ++column) {
            double value = autocorrelation(used[row].time - used[column].time);
            for (size_t i = 0; i < column; ++i)
                value -= d_factor[row][i] * d_factor[column][i];
            d_factor[row][column] =
                column < row ? value * d_factor[column][column]
                             : 1 / std::sqrt(std::max(value, 0.0) +
                                             d_noise / used[row].weight + loading);
        }
    }
    return first;
}

//! Forward and back substitution, for four times side by side.
void wiener_interpolator::weights_from(double time, size_t count, tap_weights* weights,
                                       float* errors)
{
    constexpr size_t width = 4;
    using several = std::array<double, width>;
    const size_t size = taps();
    for (size_t first = 0; first < count; first += width) {
        std::array<several, channel_model::max_rows> x{};
        several error{1, 1, 1, 1};
        for (size_t row = 0; row < size; ++row) {
            several value{};
            for (size_t k = 0; k < width; ++k)
                value[k] = autocorrelation(time + static_cast<double>(first + k) -
                                           d_snapshots[d_first + row].time);
            for (size_t i = 0; i < row; ++i)
                for (size_t k = 0; k < width; ++k)
                    value[k] -= d_factor[row][i] * x[i][k];
            for (size_t k = 0; k < width; ++k) {
                x[row][k] = value[k] * d_factor[row][row];
                error[k] -= x[row][k] * x[row][k];
            }
        }
        for (size_t row = size; row-- > 0;) {
            for (double& value : x[row])
                value *= d_factor[row][row];
            const several solved = x[row];
            for (size_t i = 0; i < row; ++i)
                for (size_t k = 0; k < width; ++k)
                    x[i][k] -= d_factor[row][i] * solved[k];
        }
        for (size_t k = 0; k < std::min(width, count - first); ++k) {
            for (size_t row = 0; row < x.size(); ++row)
                weights[first + k][row] = static_cast<float>(x[row][k]);
            errors[first + k] = static_cast<float>(std::max(error[k], 0.0));
        }
    }
}

} // namespace gr::mrimci
