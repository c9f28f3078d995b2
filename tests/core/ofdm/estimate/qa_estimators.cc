// SPDX-License-Identifier: GPL-3.0-or-later
// Each estimator of the channel tracker alone, on a channel that the test knows.

#include "ofdm/signals.h"

#include "ofdm/estimate/clock_drift.h"
#include "ofdm/estimate/delay_profile.h"
#include "ofdm/estimate/inpainting.h"
#include "ofdm/estimate/motion_model.h"
#include "ofdm/estimate/noise_map.h"
#include "ofdm/estimate/phase_tracker.h"

namespace gr::mrimci::testing {
namespace {

const band& three_paths()
{
    static const band response =
        response_of({{-2.5, 0.6F}, {0, {0, 0.6F}}, {3.2, -0.53F}});
    return response;
}

std::vector<channel_snapshot> still_snapshots(double noise_var, random_data& random)
{
    std::vector<channel_snapshot> snapshots;
    snapshots.reserve(8);
    for (int i = 0; i < 8; ++i)
        snapshots.push_back(snapshot_of(three_paths(), 17.0 * i, noise_var, random));
    return snapshots;
}

window_placement window_for(const std::vector<std::pair<double, cfloat>>& paths)
{
    delay_profile profile(usual_grid());
    profile.add(response_of(paths).data());
    return profile.place_window(64);
}

} // namespace

TEST(qa_estimators, the_smoother_measures_the_noise_and_keeps_the_share_that_it_says)
{
    const numerology& grid = usual_grid();
    channel_smoother smoother(grid, {grid.training}, 48);
    random_data random(1);
    constexpr int trials = 200;
    double noise = 0;
    double error = 0;
    double kept = 0;
    int moved = 0;
    band fit(grid.band_size);
    for (int trial = 0; trial < trials; ++trial) {
        const auto snapshots = still_snapshots(0.1, random);
        noise += smoother.analyse(snapshots.data(), 8) / trials;
        smoother.smooth_mean(fit);
        error += error_power(fit.data(), three_paths().data(), fit.size()) * 112 / 104 /
                 trials;
        kept += smoother.noise_gain() / trials;
        moved += smoother.relative_change(snapshots.data()) > 0 ? 1 : 0;
    }
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.1, noise, 0.002);
    CPPUNIT_ASSERT_LESS(0.15, kept);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1.1, error / (kept * 0.1 / 8), 0.2);
    CPPUNIT_ASSERT_LESS(5, moved);
}

TEST(qa_estimators, the_window_centres_the_paths_or_else_keeps_the_strong_one)
{
    CPPUNIT_ASSERT_EQUAL(ptrdiff_t{-8}, window_for({{0, 1}}).shift);
    CPPUNIT_ASSERT_EQUAL(ptrdiff_t{17}, window_for({{20, 0.2F}, {30, 1}}).shift);
    // Paths 20 apart do not fit a prefix of 16, so the window stops at the stronger.
    CPPUNIT_ASSERT_EQUAL(ptrdiff_t{0}, window_for({{0, 1}, {20, 0.3F}}).shift);
    CPPUNIT_ASSERT_EQUAL(ptrdiff_t{4}, window_for({{0, 0.3F}, {20, 1}}).shift);
}

TEST(qa_estimators, the_clock_drift_is_found_under_any_common_phase)
{
    const numerology& grid = usual_grid();
    clock_drift clock(grid, 1);
    random_data random(2);
    for (const double ppm : {0.0, 3.0, -50.0, 120.0}) {
        const double per_ppm = -2 * pi * 144e-6 / 128;
        auto snapshots = still_snapshots(0.1, random);
        for (auto& one : snapshots) {
            const double phase = 3 * random.normal();
            for (size_t slot = 0; slot < grid.span; ++slot)
                one.response[slot] *=
                    phasor(phase + ppm * per_ppm * one.time *
                                       (grid.lowest + static_cast<double>(slot)));
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            ppm, clock.remove(snapshots.data(), 8, 59.5, 0, 0) / per_ppm, 3);
    }
}

TEST(qa_estimators, wiener_weights_between_two_snapshots_have_their_closed_form)
{
    std::vector<channel_snapshot> snapshots(2, channel_snapshot(16));
    snapshots[1].time = 10;
    wiener_interpolator interpolator;
    interpolator.set(snapshots.data(), 2, 0.02, 0.1);
    interpolator.centre_on(5);
    tap_weights weights;
    float error = 0;
    interpolator.weights_from(5, 1, &weights, &error);
    const double near = j0(2 * pi * 0.02 * 5);
    const double expected = near / (1.1 + j0(2 * pi * 0.02 * 10));
    CPPUNIT_ASSERT_DOUBLES_EQUAL(expected, weights[0], 1e-3);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(expected, weights[1], 1e-3);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1 - 2 * expected * near, error, 1e-3);
    for (const double doppler : {0.001, 0.02, 0.037})
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            1, doppler_of_correlation(j0(2 * pi * doppler * 10), 10) / doppler, 0.01);
}

TEST(qa_estimators, the_pilots_give_the_doppler_and_the_offset)
{
    const numerology& grid = usual_grid();
    const port_plan plan(grid, 1);
    pilot_table pilots(grid, plan);
    const frame_shape shape{5, 128};
    random_data random(3);
    for (const double doppler : {0.01, 0.05}) {
        // Each pilot gets rays of its own, at evenly spaced angles.
        samples carriers = random.gaussian(128 * grid.band_size, 0.03);
        for (const uint32_t slot : grid.pilot_slots) {
            for (int ray = 0; ray < 16; ++ray) {
                const double step =
                    0.1 + 2 * pi * doppler * std::cos(pi * (ray + 0.5) / 16);
                const double phase = 10 * random.normal();
                for (size_t symbol = 0; symbol < 128; ++symbol)
                    carriers[symbol * grid.band_size + slot] +=
                        pilot_sign(symbol) / 4 *
                        phasor(phase + step * static_cast<double>(
                                                  shape.payload_position(symbol)));
            }
        }
        pilots.load(carriers.data(), 0, 128, 0);
        const doppler_spectrum found = pilots.doppler(shape);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1, found.spread / doppler, 0.2);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.1, found.centre, 2 * doppler);
    }
}

TEST(qa_estimators, the_motion_of_a_channel_shows_without_pilots)
{
    // Two paths with opposite shifts of f / √2 have the spread of Jakes' spectrum at f.
    const double shift = 0.005 / std::sqrt(2);
    std::vector<channel_snapshot> snapshots(8, channel_snapshot(112));
    for (size_t i = 0; i < 8; ++i) {
        snapshots[i].time = 17.0 * static_cast<double>(i);
        const cfloat advance = phasor(2 * pi * shift * snapshots[i].time);
        snapshots[i].fit = response_of({{0, advance}, {5, std::conj(advance)}});
    }
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        0.005, motion_candidates(snapshots.data(), 8, 0, {}).front().doppler, 5e-4);
}

TEST(qa_estimators, lost_carriers_come_from_other_snapshots_or_their_neighbours)
{
    std::vector<channel_snapshot> snapshots(2, channel_snapshot(4));
    snapshots[0].response = {1, 0, 0, 7};
    snapshots[1].response = {2, 0, 5, 8};
    fill_lost_carriers({band(4, 1)}, snapshots.data(), 2);
    CPPUNIT_ASSERT(snapshots[0].response == band({1, 3, 5, 7}));
    CPPUNIT_ASSERT(snapshots[1].response == band({2, 3.5F, 5, 8}));
}

TEST(qa_estimators, the_noise_is_white_until_a_carrier_or_a_symbol_stands_out)
{
    const numerology& grid = usual_grid();
    noise_map map(grid, {grid.training});
    random_data random(4);
    auto snapshots = still_snapshots(0.01, random);
    std::vector<pilot_residual> residuals(30, {0.08F, 8, 8});
    const auto measure = [&] {
        map.start(0.01F, 1, nullptr);
        map.measure_carriers(snapshots.data(), 8, &three_paths(), 0, {});
        map.measure_symbols(residuals);
    };
    measure();
    CPPUNIT_ASSERT(map.white());
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.01, map.floor(), 1e-3);

    for (auto& one : snapshots)
        one.response[30] += phasor(one.time);
    residuals[10].energy = 4;
    measure();
    std::vector<float> variances(grid.band_size);
    map.variances(0, 0, variances.data());
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1, variances[30], 0.2);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.01, variances[60], 1e-3);
    map.variances(0, 10, variances.data());
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.5, variances[60], 0.01);
}

TEST(qa_estimators, the_phase_tracker_is_as_good_as_a_kalman_smoother)
{
    random_data random(5);
    constexpr float step_variance = 0.01F;
    constexpr float pilot_variance = 0.01F;
    phase_tracker tracker;
    double error = 0;
    for (int trial = 0; trial < 300; ++trial) {
        segment_phases segment{16, 1, 17, 0, pilot_variance, {}};
        std::array<double, 17> truth{};
        double phase = 0;
        for (size_t i = 0; i < truth.size(); ++i)
            truth[i] = phase += 0.3 + std::sqrt(step_variance) * random.normal();
        for (size_t i = 0; i < 16; ++i)
            segment.values[i] =
                phasor(truth[i] + std::sqrt(pilot_variance) * random.normal());
        segment.advance = std::remainder(phase, 2 * pi);
        tracker.track(segment);
        for (size_t i = 0; i < 16; ++i)
            error +=
                std::pow(std::arg(segment.values[i] * phasor(-truth[i])), 2) / 16 / 300;
    }
    // The steady-state Kalman smoother has 1 / √5 of the pilots' variance here.
    CPPUNIT_ASSERT_DOUBLES_EQUAL(pilot_variance / std::sqrt(5), error, 5e-4);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.3, tracker.mean_step(), 0.01);
}

} // namespace gr::mrimci::testing
