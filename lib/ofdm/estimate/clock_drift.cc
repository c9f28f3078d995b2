// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/clock_drift.h"

#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {

clock_drift::clock_drift(const numerology& grid, size_t ports)
    : d_grid(grid), d_positions(ports * grid.band_size), d_mean(d_positions.size())
{
    for (size_t i = 0; i < d_positions.size(); ++i)
        d_positions[i] =
            static_cast<float>(i % grid.band_size) / static_cast<float>(grid.span) - 0.5F;
}

//! Each snapshot against the one before: noisy, but good for a large drift.
double clock_drift::from_neighbours(const channel_snapshot* snapshots, size_t count)
{
    double covariance = 0;
    double variance = 1e-70;
    d_alignments.assign(count, 1);
    for (size_t i = 1; i < count; ++i) {
        const phase_slope step(product_moments(snapshots[i].response.data(),
                                               snapshots[i - 1].response.data(),
                                               d_positions.data(), d_positions.size()));
        const double interval = snapshots[i].time - snapshots[i - 1].time;
        covariance += interval * step.covariance;
        variance += interval * interval * step.variance;
        d_alignments[i] = d_alignments[i - 1] * cfloat(std::conj(step.common));
    }
    return covariance / variance / static_cast<double>(d_grid.span);
}

//! A line through the phase slopes of the snapshots against their mean, which is far less
//! noisy.
double clock_drift::from_mean(const channel_snapshot* snapshots, size_t count)
{
    std::fill(d_mean.begin(), d_mean.end(), 0);
    double weight = 0;
    double mean_time = 0;
    for (size_t i = 0; i < count; ++i) {
        add_scaled(snapshots[i].response.data(), d_alignments[i] * snapshots[i].weight,
                   d_mean.size(), d_mean.data());
        weight += snapshots[i].weight;
        mean_time += snapshots[i].weight * snapshots[i].time;
    }
    double covariance = 0;
    double variance = 1e-70;
    for (size_t i = 0; i < count; ++i) {
        const cfloat* response = snapshots[i].response.data();
        const phase_slope own(product_moments(response, d_mean.data(), d_positions.data(),
                                              d_positions.size()));
        const double time = snapshots[i].time - mean_time / weight;
        covariance += snapshots[i].weight * time * own.covariance;
        variance += snapshots[i].weight * time * time * own.variance;
    }
    return covariance / variance / static_cast<double>(d_grid.span);
}

void clock_drift::remove_slope(channel_snapshot* snapshots, size_t count, double middle,
                               double slope, double drift)
{
    for (size_t i = 0; i < count && (slope != 0 || drift != 0); ++i) {
        const double step = -(slope + drift * (snapshots[i].time - middle));
        for (size_t first = 0; first < d_positions.size(); first += d_grid.band_size)
            rotate(step * d_grid.lowest, step, d_grid.band_size,
                   &snapshots[i].response[first]);
    }
}

double clock_drift::remove(channel_snapshot* snapshots, size_t count, double middle,
                           double slope, double guess)
{
    // Large angles take a few rounds. Small is half a radian at the band's edge.
    constexpr int max_rounds = 5;
    const double edge_factor =
        static_cast<double>(d_grid.span) / 2 * (middle - snapshots[0].time);
    remove_slope(snapshots, count, middle, 0, guess);
    double left = from_neighbours(snapshots, count);
    for (int round = 1; round < max_rounds && std::abs(left) * edge_factor > 0.5;
         ++round) {
        remove_slope(snapshots, count, middle, 0, left);
        guess += left;
        left = from_neighbours(snapshots, count);
    }
    if (count > 2)
        left = from_mean(snapshots, count);
    remove_slope(snapshots, count, middle, slope, left);
    return guess + left;
}

} // namespace gr::mrimci
