#include "ofdm/estimate/wiener_interpolator.h"

#include <algorithm>
#include <limits>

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
}

double wiener_interpolator::autocorrelation(double lag)
{
    const auto index = static_cast<size_t>(std::abs(2 * lag));
    if (index >= d_by_lag.size())
        d_by_lag.resize(index + 1, std::numeric_limits<double>::quiet_NaN());
    if (std::isnan(d_by_lag[index]))
        d_by_lag[index] = j0(2 * pi * d_doppler * lag);
    return d_by_lag[index];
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

float wiener_interpolator::weights_at(double time, tap_weights& weights)
{
    const size_t size = taps();
    std::array<double, channel_model::most_rows> x{};
    double error = 1;
    for (size_t row = 0; row < size; ++row) {
        double value = autocorrelation(time - d_snapshots[d_first + row].time);
        for (size_t i = 0; i < row; ++i)
            value -= d_factor[row][i] * x[i];
        x[row] = value * d_factor[row][row];
        error -= x[row] * x[row];
    }
    for (size_t row = size; row-- > 0;) {
        x[row] *= d_factor[row][row];
        for (size_t i = 0; i < row; ++i)
            x[i] -= d_factor[row][i] * x[row];
    }
    std::copy(x.begin(), x.end(), weights.begin());
    return static_cast<float>(std::max(error, 0.0));
}

} // namespace gr::mrimci
