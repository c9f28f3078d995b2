// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/rung_chooser.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::mrimci {
namespace {

using shift_grid = rung_chooser::shift_grid;
constexpr size_t grid_points = rung_chooser::grid_points;

//! The shifts run from -8 to 72 dB, enough to explain a rung that fails at any SNR.
constexpr double lowest_shift_db = -8, grid_step_db = 0.5, highest_snr_db = 60;
//! A channel with more ripple than Rayleigh's is beyond what was measured.
constexpr double highest_ripple_db = 3;
//! Coded frames go from 90% to 10% lost within about 1 dB, and the SNR is itself an
//! estimate.
constexpr double waterfall_db = 0.3;

// These were chosen on the channels of tests/core/link/two_way/qa_rung_chooser.cc.
constexpr double hopeful_quantile = 0.3;
constexpr double memory_frames = 150;
constexpr double min_background_damage = 0.05, max_background_damage = 0.5;
constexpr double background_memory_frames = 500;
//! Caps the weight of past successes, so that three failures in a row outweigh them.
constexpr double min_log_likelihood = -7;

double shift_at(size_t point)
{
    return lowest_shift_db + grid_step_db * static_cast<double>(point);
}

double success_chance(double margin_db)
{
    return 1 / (1 + std::exp(-margin_db / waterfall_db));
}

//! Thresholds hold for a perfect radio. A real one is often worse, and hardly better.
const shift_grid& shared_shift_prior()
{
    static const shift_grid prior = [] {
        constexpr double better_db = 0.5, worse_db = 3;
        shift_grid values;
        for (size_t i = 0; i < grid_points; ++i)
            values[i] = std::exp(shift_at(i) / (shift_at(i) < 0 ? better_db : -worse_db));
        return values;
    }();
    return prior;
}

double sum_of(const shift_grid& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0);
}

//! Convolves with the distribution of a rung's own shift: Laplace's, by one recursion
//! each way, over a floor for a rung that is quite unlike the others. The sum becomes 1.
shift_grid blurred(const shift_grid& values, double spread_db)
{
    constexpr double floor_share = 1e-5;
    const double decay = std::exp(-grid_step_db / spread_db);
    const double floor = floor_share * sum_of(values);
    shift_grid result;
    double tail = 0;
    for (size_t i = 0; i < grid_points; ++i) {
        tail = decay * tail + values[i];
        result[i] = tail + floor;
    }
    tail = 0;
    for (size_t i = grid_points; i-- > 0;) {
        result[i] += tail;
        tail = decay * (tail + values[i]);
    }
    const double scale = 1 / sum_of(result);
    for (double& value : result)
        value *= scale;
    return result;
}

double hopeful_shift(const shift_grid& weights)
{
    double wanted = hopeful_quantile * sum_of(weights);
    size_t point = 0;
    for (; point + 1 < grid_points && weights[point] < wanted; ++point)
        wanted -= weights[point];
    return shift_at(point) + grid_step_db * (wanted / weights[point] - 0.5);
}

} // namespace

rung_chooser::rung_chooser(const std::vector<rung_model>& ladder)
{
    for (const rung_model& rung : ladder) {
        if (rung.threshold_db < ladder[d_most_robust].threshold_db)
            d_most_robust = d_rungs.size();
        d_rungs.push_back({static_cast<double>(rung.payload_bytes) /
                               rung.air_seconds(rung.payload_bytes),
                           rung.threshold_db, rung.spread_db, rung.ripple_cost});
    }
    estimate_shifts();
}

//! Over the rung's given threshold on that channel.
double rung_chooser::rung_state::margin_db(const channel_quality& quality) const
{
    return std::min(quality.snr_db, highest_snr_db) - threshold_db -
           ripple_cost * std::min(quality.ripple_db, highest_ripple_db);
}

void rung_chooser::learn(size_t rung, const channel_quality& quality, bool intact)
{
    for (rung_state& each : d_rungs)
        for (double& value : each.log_likelihood)
            value *= 1 - 1 / memory_frames;

    shift_grid& evidence = d_rungs[rung].log_likelihood;
    const double margin_db = d_rungs[rung].margin_db(quality);
    const double spared =
        1 - std::clamp(d_background_damage, min_background_damage, max_background_damage);
    for (size_t i = 0; i < grid_points; ++i) {
        const double chance = spared * success_chance(margin_db - shift_at(i));
        evidence[i] += std::log(intact ? chance : 1 - chance);
    }
    const double peak = *std::max_element(evidence.begin(), evidence.end());
    for (double& value : evidence)
        value = intact ? std::max(value - peak, min_log_likelihood) : value - peak;

    estimate_background(margin_db, intact);
    estimate_shifts();
}

//! Bursts of interference spoil frames on every rung, and stepping down does not help.
//! They show in frames that fail although one with less margin has just arrived.
void rung_chooser::estimate_background(double margin_db, bool intact)
{
    constexpr double safer_db = 1, weight = 0.15;
    constexpr int recent_frames = 6;
    d_background_damage *= 1 - 1 / background_memory_frames;
    if (d_failures_in_a_row < recent_frames &&
        margin_db > d_last_good_margin_db + safer_db)
        d_background_damage += weight * ((intact ? 0 : 1) - d_background_damage);
    d_failures_in_a_row = intact ? 0 : std::min(d_failures_in_a_row + 1, recent_frames);
    if (intact)
        d_last_good_margin_db = margin_db;
}

void rung_chooser::estimate_shifts()
{
    // What each rung's frames say about its whole shift, and so about the shared one.
    std::vector<shift_grid> own(d_rungs.size()), about_shared(d_rungs.size());
    shift_grid shared = shared_shift_prior();
    for (size_t rung = 0; rung < d_rungs.size(); ++rung) {
        for (size_t i = 0; i < grid_points; ++i)
            own[rung][i] = std::exp(d_rungs[rung].log_likelihood[i]);
        about_shared[rung] = blurred(own[rung], d_rungs[rung].spread_db);
        const double scale = 1 / sum_of(shared);
        for (size_t i = 0; i < grid_points; ++i)
            shared[i] *= scale * about_shared[rung][i];
    }
    for (size_t rung = 0; rung < d_rungs.size(); ++rung) {
        shift_grid from_others;
        for (size_t i = 0; i < grid_points; ++i)
            from_others[i] = shared[i] / about_shared[rung][i];
        shift_grid posterior = blurred(from_others, d_rungs[rung].spread_db);
        for (size_t i = 0; i < grid_points; ++i)
            posterior[i] *= own[rung][i];
        d_rungs[rung].shift_db = hopeful_shift(posterior);
    }
}

size_t rung_chooser::best() const
{
    if (!d_quality)
        return d_most_robust;
    const auto goodput = [&](const rung_state& rung) {
        return rung.bytes_per_second *
               success_chance(rung.margin_db(*d_quality) - rung.shift_db);
    };
    return std::max_element(d_rungs.begin(), d_rungs.end(),
                            [&](const rung_state& a, const rung_state& b) {
                                return goodput(a) < goodput(b);
                            }) -
           d_rungs.begin();
}

} // namespace gr::mrimci
