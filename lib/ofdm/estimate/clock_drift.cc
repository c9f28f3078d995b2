#include "ofdm/estimate/clock_drift.h"

#include "ofdm/carrier_math.h"

namespace gr::mrimci {

clock_drift::clock_drift(const numerology& grid, size_t ports)
    : d_grid(grid), d_positions(ports * grid.band_size), d_work(d_positions)
{
    for (size_t i = 0; i < d_positions.size(); ++i)
        d_positions[i] =
            static_cast<float>(i % grid.band_size) / static_cast<float>(grid.span) - 0.5F;
}

//! Weighted least squares on the phase of h[i] × conj(h[i - 1]), for small angles.
double clock_drift::measure(const channel_snapshot* snapshots, size_t count)
{
    double covariance = 0;
    double variance = 1e-70;
    for (size_t i = 1; i < count; ++i) {
        const band& earlier = snapshots[i - 1].response;
        multiply_conjugate(snapshots[i].response, earlier, d_work);
        const cdouble total = correlate(snapshots[i].response, earlier);
        if (total == cdouble(0))
            continue;
        const cdouble mean = cdouble(correlate(d_work, d_positions)) / total;
        multiply(d_work, d_positions, d_work);
        const double spread =
            std::abs(cdouble(correlate(d_work, d_positions)) / total - mean * mean);
        const double interval = snapshots[i].time - snapshots[i - 1].time;
        const double weight = std::sqrt(std::norm(total)) * interval;
        covariance += weight * mean.imag();
        variance += weight * interval * spread;
    }
    return covariance / variance / static_cast<double>(d_grid.span);
}

void clock_drift::remove_slope(channel_snapshot* snapshots, size_t count, double middle,
                               double slope, double drift)
{
    for (size_t i = 0; i < count && (slope != 0 || drift != 0); ++i) {
        if (i == 0 || drift != 0)
            carrier_ramp(d_grid, slope + drift * (snapshots[i].time - middle), d_work);
        multiply_conjugate(snapshots[i].response, d_work, snapshots[i].response);
    }
}

double clock_drift::remove(channel_snapshot* snapshots, size_t count, double middle,
                           double guess)
{
    // Large angles take a few rounds.
    constexpr int most_rounds = 4;
    remove_slope(snapshots, count, middle, 0, guess);
    for (int round = 0; round < most_rounds; ++round) {
        const double left = measure(snapshots, count);
        remove_slope(snapshots, count, middle, 0, left);
        guess += left;
        if (std::abs(left) *
                static_cast<double>(d_grid.span * frame_shape::longest_segment) <
            0.5)
            break;
    }
    return guess;
}

} // namespace gr::mrimci
