// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/noise_map.h"

#include "ofdm/kernels.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {
namespace {

//! The mean of this many squared complex Gaussians passes this multiple of their variance
//! about once in 300,000 (Wilson and Hilferty's approximation, expanded).
float chi_squared_limit(float samples)
{
    return 1 + 4.5F / std::sqrt(samples) + 7 / samples;
}

//! A carrier that lost the share L acts like one with noise of L / (1 - L) times the
//! signal. What is left of the interference about doubles that.
float noise_of_loss(float loss, float signal)
{
    return 2 * signal * loss / std::max(1 - loss, 1e-3F);
}

} // namespace

noise_map::noise_map(const numerology& grid, const std::vector<band>& observed)
    : d_grid(grid), d_shares(observed.size() * grid.band_size),
      d_used(grid.band_size + 2), d_data_shares(grid.band_size), d_errors(d_shares),
      d_residuals(d_used), d_carriers(grid.band_size)
{
    const auto per_carrier = static_cast<float>(ceil_div(observed.size(), 2));
    for (size_t i = 0; i < d_shares.size(); ++i)
        if (observed[i / grid.band_size][i % grid.band_size] != cfloat(0)) {
            d_shares[i] = 1 / per_carrier;
            d_used[i % grid.band_size + 1] = 1;
        }
    for (const uint32_t slot : grid.data_slots)
        d_data_shares[slot] = 1 / static_cast<float>(grid.data_slots.size());
}

void noise_map::start(float noise, float signal, const float* loss)
{
    d_floor = noise;
    d_signal = signal;
    d_loss = loss;
    d_coloured = false;
    d_interference = 0;
    d_symbol_excess.clear();
}

//! Of the carriers whose neighbourhood stays below the limit.
float noise_map::mean_below(float limit, const std::vector<uint8_t>& lost) const
{
    float sum = 0;
    float count = 0;
    for (size_t slot = 0; slot < d_grid.span; ++slot) {
        if (d_carriers[slot] <= limit && (lost.empty() || !lost[slot])) {
            sum += d_residuals[slot + 1];
            count += d_used[slot + 1];
        }
    }
    return count > 0 ? sum / count : d_floor;
}

void noise_map::measure_carriers(const channel_snapshot* snapshots, size_t count,
                                 const band* fit, float noise_gain,
                                 const std::vector<uint8_t>& lost)
{
    const size_t size = d_grid.band_size;
    std::fill(d_errors.begin(), d_errors.end(), 0);
    const float scale =
        1 / (static_cast<float>(count) * (1 - std::min(noise_gain, 0.9F)));
    for (size_t i = 0; i < count; ++i)
        add_squared_error(snapshots[i].response.data(),
                          (fit ? *fit : snapshots[i].fit).data(),
                          snapshots[i].weight * scale, d_errors.size(), d_errors.data());
    std::fill(d_residuals.begin(), d_residuals.end(), 0);
    for (size_t first = 0; first < d_errors.size(); first += size)
        for (size_t slot = 0; slot < size; ++slot)
            d_residuals[slot + 1] += d_errors[first + slot] * d_shares[first + slot];
    // Each carrier with its two neighbours, of which an unused one counts as quiet.
    for (size_t slot = 0; slot < size; ++slot)
        d_carriers[slot] =
            (d_residuals[slot] + d_residuals[slot + 1] + d_residuals[slot + 2]) / 3;

    const auto samples = static_cast<float>(count * ceil_div(d_errors.size() / size, 2));
    const float factor = chi_squared_limit(3 * samples);
    const float min_floor = std::max(1e-6F * d_signal, 1e-30F);
    d_floor_samples = samples * static_cast<float>(d_grid.active());
    d_noise_gain = noise_gain;
    d_floor =
        std::max(mean_below(std::numeric_limits<float>::infinity(), lost), min_floor);
    d_coloured =
        std::any_of(d_carriers.begin(), d_carriers.end(),
                    [limit = factor * d_floor](float level) { return level > limit; });
    if (!d_coloured)
        return;

    // Strong carriers raise the mean, and hide weaker ones until they are left out.
    for (int round = 0; round < 4; ++round)
        d_floor = std::max(mean_below(factor * d_floor, lost), min_floor);
    for (size_t slot = 0; slot < size; ++slot) {
        float& level = d_carriers[slot];
        level = level > factor * d_floor ? std::max(level, d_residuals[slot + 1]) : 0;
        // Distortion is uneven too, but seldom by this much unless the channel moves.
        if (!d_loss && fit && d_residuals[slot + 1] > 4 * factor * d_floor)
            d_interference += d_residuals[slot + 1] / static_cast<float>(d_grid.active());
    }
}

void noise_map::measure_symbols(const std::vector<pilot_residual>& residuals)
{
    // A residual also holds the error of the channel estimate.
    const float expected = d_floor * (1 + d_noise_gain);
    const auto excess_of = [expected](const pilot_residual& sum) {
        return (sum.energy - expected * sum.count) / std::max(sum.weight, 1e-3F);
    };
    const auto add = [](pilot_residual& sum, const pilot_residual& one) {
        sum = {sum.energy + one.energy, sum.count + one.count, sum.weight + one.weight};
    };
    pilot_residual all{};
    for (const auto& one : residuals)
        add(all, one);
    if (all.count == 0)
        return;

    // Each symbol with its two neighbours, against the mean.
    const float usual = std::max(expected, all.energy / all.count);
    const float full = 3 * static_cast<float>(d_grid.pilot_slots.size());
    const float usual_limit = usual * chi_squared_limit(full);
    pilot_residual quiet{};
    for (size_t symbol = 0; symbol < residuals.size(); ++symbol) {
        pilot_residual near{};
        for (size_t i = symbol ? symbol - 1 : 0;
             i < std::min(symbol + 2, residuals.size()); ++i)
            add(near, residuals[i]);
        if (near.energy > usual_limit * near.count &&
            near.energy > usual * chi_squared_limit(near.count) * near.count) {
            d_symbol_excess.resize(residuals.size());
            d_symbol_excess[symbol] =
                std::max(excess_of(near), excess_of(residuals[symbol]));
        } else {
            add(quiet, residuals[symbol]);
        }
    }

    // What all symbols share raises the floor.
    if (quiet.count > 0 &&
        quiet.energy >
            expected * quiet.count *
                chi_squared_limit(1 / (1 / quiet.count + 1 / d_floor_samples))) {
        const float shared = excess_of(quiet) + expected - d_floor;
        d_floor += shared;
        for (float& excess : d_symbol_excess)
            excess = std::max(0.0F, excess - shared);
    }
}

void noise_map::expect_errors(const std::vector<float>& errors)
{
    for (const float error : errors)
        d_symbol_excess.push_back(error * d_signal);
}

float noise_map::carrier_variance(size_t position, size_t slot) const
{
    const float lost =
        d_loss ? noise_of_loss(d_loss[position * d_grid.band_size + slot], d_signal) : 0;
    return std::max(d_floor + lost, d_coloured ? d_carriers[slot] : 0);
}

float noise_map::variances(size_t position, size_t symbol_in_run, float* out) const
{
    const size_t size = d_grid.band_size;
    const float excess = d_symbol_excess.empty() ? 0 : d_symbol_excess[symbol_in_run];
    const float floor = d_floor;
    const float signal = d_signal;
    std::fill_n(out, size, floor + excess);
    if (d_loss)
        for (size_t slot = 0; slot < size; ++slot)
            out[slot] += noise_of_loss(d_loss[position * size + slot], signal);
    if (d_coloured)
        for (size_t slot = 0; slot < size; ++slot)
            out[slot] = std::max(out[slot], d_carriers[slot] + excess);
    return capped_sum(out, floor + signal, d_data_shares.data(), size);
}

} // namespace gr::mrimci
