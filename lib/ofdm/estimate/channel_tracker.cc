// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/channel_tracker.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"
#include "ofdm/estimate/inpainting.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

// These limit the snapshots' change about their mean, relative to their power.
//! Above this they have so little in common that a drift is chance. In simulation, 0.33
//! does as well, and 0.75 loses three times the frames at a Doppler of 2%.
constexpr float change_that_hides_drift = 0.5F;
//! Less blurs the mean of preamble and header by less than -30 dB.
constexpr float change_that_blurs_header = 0.02F;
//! A judgement: noise and phase noise stay far below, and any fade is far above.
constexpr float change_of_still_channel = 0.05F;

} // namespace

channel_tracker::channel_tracker(const numerology& grid, const port_plan& plan)
    : d_grid(grid), d_plan(plan), d_reader(grid, plan), d_clock(grid, plan.ports),
      // Echoes may come up to two prefixes late. Half the training resolves less.
      d_smoother(grid, plan.training,
                 plan.ports > 1 ? grid.prefix + 8 : 2 * grid.prefix + 12),
      d_pilots(grid, plan), d_noise(grid, plan.training),
      d_mean(plan.ports * grid.band_size), d_phasors(longest_stretch),
      d_pilot_sums(longest_stretch), d_weights(longest_stretch), d_ramp(d_mean),
      d_ramp_step(d_mean), d_channels(frame_shape::longest_segment * d_mean.size()),
      d_variances(frame_shape::longest_segment * grid.band_size)
{
}

void channel_tracker::start(const frame_samples& frame, const frame_shape& shape,
                            const std::vector<band>& known)
{
    d_reader.start(frame, shape, known);
    d_shape = shape;
    d_loss = frame.loss;
    d_segment = d_first = d_symbols = 0;
    d_phase = {};
    d_sums = {};
    d_drift = 0;
}

void channel_tracker::align_phases()
{
    d_snapshots[0].phase = 0;
    for (size_t i = 1; i < d_count; ++i) {
        const double before = d_snapshots[i - 1].phase;
        const double phase =
            angle_of(correlate(d_snapshots[i].response, d_snapshots[i - 1].response));
        d_snapshots[i].phase = before + std::remainder(phase - before, 2 * pi);
        scale(d_snapshots[i].response, fast_phasor(-phase));
    }
}

//! Leaves their mean in d_mean, and tells in d_time_varying whether they differ from it.
//! Returns the noise variance.
float channel_tracker::smooth_snapshots()
{
    channel_snapshot* snapshots = d_snapshots.data();
    d_middle = (snapshots[0].time + snapshots[d_count - 1].time) / 2;
    d_slope = slope_of_delay(d_grid, d_reader.centre());
    const double earlier_drift = d_drift;
    d_drift = d_clock.remove(snapshots, d_count, d_middle, d_slope, d_drift);
    align_phases();
    if (!d_reader.lost_carriers().empty())
        fill_lost_carriers(d_plan.training, snapshots, d_count);
    float noise = d_smoother.analyse(snapshots, d_count);
    d_smoother.smooth_mean(d_mean);
    d_change = d_smoother.relative_change(snapshots);
    d_time_varying = d_change > 0;

    if (d_change > change_that_hides_drift) {
        d_clock.remove_slope(snapshots, d_count, d_middle, 0, earlier_drift - d_drift);
        d_drift = earlier_drift;
        set_phases(snapshots, d_count, [](size_t) { return 0; });
        align_phases();
        noise = d_smoother.analyse(snapshots, d_count);
        d_smoother.smooth_mean(d_mean);
    }
    return noise;
}

//! The snapshots' mean, from this symbol to the end of its segment.
channel_model channel_tracker::static_model(size_t symbol)
{
    const auto time = static_cast<double>(position(symbol));
    carrier_ramp(d_grid, d_slope + d_drift * (time - d_middle), d_ramp);
    return {{d_mean.data()},   1, &d_weights[symbol], d_ramp.data(), d_ramp_step.data(),
            &d_phasors[symbol]};
}

//! The nearest snapshots, with the weights that fit_model() has made.
channel_model channel_tracker::interpolated_model(size_t symbol)
{
    channel_model model = static_model(symbol);
    const size_t first = d_wiener.centre_on(static_cast<double>(position(symbol)));
    model.row_count = d_wiener.taps();
    for (size_t row = 0; row < model.row_count; ++row)
        model.rows[row] = d_snapshots[first + row].fit.data();
    return model;
}

//! For `symbols` symbols of one segment.
channel_model channel_tracker::fit_model(bool time_varying, size_t symbol, size_t symbols)
{
    if (!time_varying)
        return static_model(symbol);
    const channel_model model = interpolated_model(symbol);
    d_wiener.weights_from(static_cast<double>(position(symbol)), symbols,
                          &d_weights[symbol], &d_errors[symbol]);
    return model;
}

//! What the model leaves of the pilots in the middle of up to eight segments, if each
//! symbol may have its own phase.
float channel_tracker::pilot_error(bool time_varying)
{
    const size_t segments = ceil_div(d_symbols, d_shape.segment);
    float error = 0;
    for (size_t segment = 0; segment < segments; segment += ceil_div(segments, 8)) {
        const size_t size =
            std::min(d_shape.segment, d_symbols - segment * d_shape.segment);
        const size_t symbols = std::min<size_t>(size, 4);
        const size_t first = segment * d_shape.segment + (size - symbols) / 3;
        std::array<pilot_match, 4> matches{};
        d_pilots.match(fit_model(time_varying, first, symbols), first, symbols,
                       matches.data());
        for (const pilot_match& match : matches)
            error += match.energy - 2 * std::sqrt(std::norm(cdouble(match.correlation)));
    }
    return error;
}

void channel_tracker::set_interpolator(const motion_model& motion, float noise)
{
    set_phases(d_snapshots.data(), d_count, [&](size_t i) {
        return motion.centre
                   ? *motion.centre * (d_snapshots[i].time - d_snapshots[0].time)
                   : d_aligned_phases[i];
    });
    d_wiener.set(d_snapshots.data(), d_count, motion.doppler * motion.margin, noise);
    d_doppler = motion.doppler;
}

//! Cross-validation: of the static model and the candidate filters, takes the one that
//! predicts the pilots best. Without pilots it takes the likeliest filter.
void channel_tracker::choose_motion(float noise)
{
    const bool has_pilots = !d_pilots.empty() && d_symbols >= 3;
    float least = has_pilots ? pilot_error(false) : 0;

    d_smoother.smooth_each(d_snapshots.data());
    const float noise_gain = d_smoother.noise_gain();
    float power = 0;
    d_aligned_phases.clear();
    for (size_t i = 0; i < d_count; ++i) {
        power +=
            energy(d_snapshots[i].fit) / static_cast<float>(d_count * d_grid.active());
        d_aligned_phases.push_back(d_snapshots[i].phase);
    }
    const float relative_noise =
        noise * noise_gain * static_cast<float>(d_plan.ports) / (power + 1e-30F);
    const auto candidates = motion_candidates(
        d_snapshots.data(), d_count, relative_noise,
        has_pilots ? std::optional(d_pilots.doppler(d_shape)) : std::nullopt);

    const motion_model* best = has_pilots ? nullptr : &candidates.front();
    for (size_t i = 0; has_pilots && i < candidates.size(); ++i) {
        set_interpolator(candidates[i], relative_noise);
        if (const float error = pilot_error(true); error < least) {
            least = error;
            best = &candidates[i];
        }
    }
    set_interpolator(best ? *best : motion_model{0, 0, {}}, relative_noise);
    d_time_varying = best != nullptr;
    if (d_time_varying) {
        d_signal = power;
        d_noise_gain = noise_gain;
    }
}

void channel_tracker::weight_pilots()
{
    if (!d_noise.even_across_carriers())
        d_pilots.set_weights([this](size_t symbol, size_t slot) {
            return d_noise.floor() / d_noise.carrier_variance(position(symbol), slot);
        });
}

void channel_tracker::track_phases()
{
    d_residuals.resize(d_symbols);
    for (size_t first = 0, segment = d_segment; first < d_symbols;
         first += d_shape.segment, ++segment) {
        const double before = d_reader.training_time(segment);
        const double after = d_reader.training_time(segment + 1);
        const double phase = phase_at(d_snapshots.data(), d_count, before);
        segment_phases phases{std::min(d_shape.segment, d_symbols - first),
                              static_cast<double>(position(first)) - before,
                              after - before,
                              phase_at(d_snapshots.data(), d_count, after) - phase,
                              0,
                              {}};
        const cfloat start = fast_phasor(phase);
        std::array<pilot_match, frame_shape::longest_segment> matches;
        const float pilot_power =
            d_pilots.match(fit_model(d_time_varying, first, phases.symbols), first,
                           phases.symbols, matches.data());
        for (size_t i = 0; i < phases.symbols; ++i)
            phases.values[i] =
                (d_pilot_sums[first + i] = matches[i].correlation) * std::conj(start);
        if (pilot_power > 0)
            phases.pilot_variance =
                d_noise.floor() * static_cast<float>(phases.symbols) / (2 * pilot_power);
        d_phase.track(phases);

        for (size_t i = 0; i < phases.symbols; ++i) {
            const cfloat common = d_phasors[first + i] = phases.values[i] * start;
            const auto [count, weight] = d_pilots.support(first + i);
            // |y - h|², expanded. At 60 dB the phasor's length matters, and one Newton
            // step makes it 1. The first factor stays above the rounding error.
            const float match = (matches[i].correlation * std::conj(common)).real() *
                                (1.5F - 0.5F * std::norm(common));
            d_residuals[first + i] = {0.999999F * matches[i].energy - 2 * match, count,
                                      weight};
        }
    }
}

//! Whether the channel fades, and the model leaves far more of the pilots than noise.
bool channel_tracker::outruns_training(float noise) const
{
    if (d_change < change_of_still_channel || d_pilots.empty() || d_symbols < 3)
        return false;
    float residual = 0;
    float count = 0;
    for (const pilot_residual& symbol : d_residuals) {
        residual += symbol.energy;
        count += symbol.count;
    }
    // A model that follows leaves a little of its own noise, and 1% of the signal.
    return residual > count * (1.5F * noise + 0.02F * d_signal);
}

//! The channel must hold nearly still, up to the last training. Another frame's training
//! may lie just there, but its pilots would then change sign at random.
bool channel_tracker::end_verified() const
{
    if (d_count < 2 || d_change > change_of_still_channel ||
        d_snapshots[d_count - 1].time != d_reader.training_time(d_shape.segments()))
        return false;
    constexpr size_t checked_symbols = 12;
    float steady = 0;
    float all = 0;
    for (size_t i = d_symbols - std::min(d_symbols - 1, checked_symbols); i < d_symbols;
         ++i) {
        steady += (d_pilot_sums[i] * std::conj(d_pilot_sums[i - 1])).real();
        all += std::norm(d_pilot_sums[i]);
    }
    const band& last = d_snapshots[d_count - 1].response;
    const band& before = d_snapshots[d_count - 2].response;
    // Unrelated symbols pass this once in 160,000.
    const double chance =
        12.0 * energy(last) * energy(before) / static_cast<double>(d_grid.active());
    // Pilots of random sign give about 0 ± 0.3 here, and ours nearly 1.
    return steady >= 0.6F * all && std::norm(cdouble(correlate(last, before))) > chance;
}

void channel_tracker::begin_stretch()
{
    // The stretches that are left get equal lengths, so that the last is not short.
    const size_t left = d_shape.segments() - d_segment;
    const size_t segments =
        ceil_div(left, ceil_div(left * d_shape.segment, longest_stretch));
    d_first = d_segment * d_shape.segment;
    d_symbols = std::min(segments * d_shape.segment, d_shape.payload_symbols - d_first);
    if (d_snapshots.size() <= segments)
        d_snapshots.resize(segments + 1, channel_snapshot(d_mean.size()));
    d_count = d_reader.take_snapshots(d_segment, segments + 1, d_snapshots.data());
    float noise = smooth_snapshots();
    // Smoothing has changed the snapshots in place, so all are read again.
    if (d_segment == 0 && d_plan.ports == 1 && d_change > change_that_blurs_header) {
        d_reader.use_last_header_symbol();
        d_count = d_reader.take_snapshots(0, segments + 1, d_snapshots.data());
        d_drift = 0;
        noise = smooth_snapshots();
    }

    // Only now is the FFT window where it stays.
    cfloat* carriers = room_for(d_carriers, d_symbols * d_grid.band_size);
    for (size_t symbol = 0; symbol < d_symbols; ++symbol)
        d_reader.read_symbol(position(symbol), carriers + symbol * d_grid.band_size);
    d_pilots.load(carriers, d_first, d_symbols);
    d_errors.resize(d_symbols);

    carrier_ramp(d_grid, d_drift, d_ramp_step);
    d_signal = energy(d_mean) / static_cast<float>(d_grid.active());
    d_noise_gain = d_smoother.noise_gain() / static_cast<float>(d_count);
    d_doppler = 0;
    if (d_time_varying) {
        d_noise.start(noise, d_signal, d_loss);
        weight_pilots();
        choose_motion(noise);
    }
    // The smoothed mean is a far cleaner reference than a snapshot's neighbour.
    for (size_t i = 0; !d_time_varying && i < d_count; ++i)
        d_snapshots[i].phase += angle_of(correlate(d_snapshots[i].response, d_mean));

    d_noise.start(noise, d_signal, d_loss);
    d_noise.measure_carriers(d_snapshots.data(), d_count,
                             d_time_varying ? nullptr : &d_mean, d_noise_gain,
                             d_reader.lost_carriers());
    weight_pilots();
    track_phases();
    // No filter fits then, so the one that was chosen says nothing of the Doppler.
    if (outruns_training(noise))
        d_doppler = std::max(d_doppler, d_pilots.doppler(d_shape).spread);
    if (!d_pilots.empty())
        d_noise.measure_symbols(d_residuals);
    else if (d_time_varying)
        d_noise.expect_errors(d_errors);

    const auto share =
        static_cast<double>(d_symbols) / static_cast<double>(d_shape.payload_symbols);
    d_sums.signal += share * d_signal;
    d_sums.interference += share * d_noise.interference();
    d_sums.clock_error += share * d_drift;
    d_sums.doppler += share * d_doppler;
    d_sums.largest_change = std::max(d_sums.largest_change, d_change);
}

antenna_symbol channel_tracker::next_segment()
{
    if (d_segment * d_shape.segment >= d_first + d_symbols)
        begin_stretch();
    const size_t first = d_segment++ * d_shape.segment - d_first;
    const size_t symbols = std::min(d_shape.segment, d_symbols - first);
    interpolate_channel(d_time_varying ? interpolated_model(first) : static_model(first),
                        d_mean.size(), symbols, d_channels.data());

    const bool white = d_noise.white();
    double noise = white ? d_noise.floor() * static_cast<double>(symbols) : 0;
    for (size_t i = 0; !white && i < symbols; ++i)
        noise += d_noise.variances(position(first + i), first + i,
                                   &d_variances[i * d_grid.band_size]);
    d_sums.noise += noise / static_cast<double>(d_shape.payload_symbols);
    return {&d_carriers[first * d_grid.band_size], d_channels.data(),
            white ? nullptr : d_variances.data(), d_noise.floor()};
}

channel_summary channel_tracker::summary() const
{
    const auto symbol = static_cast<double>(d_grid.symbol());
    const double subcarriers_per_cycle = static_cast<double>(d_grid.fft) / symbol;
    channel_summary result = d_sums;
    result.clock_error /= slope_of_delay(d_grid, symbol);
    result.doppler *= subcarriers_per_cycle;
    result.residual_offset = d_phase.mean_step() / (2 * pi) * subcarriers_per_cycle;
    result.end_verified = end_verified();
    return result;
}

} // namespace gr::mrimci
