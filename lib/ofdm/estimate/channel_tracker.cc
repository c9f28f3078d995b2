// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/channel_tracker.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Of training_fit::change. Noise and phase noise stay far below, and any fade is far
//! above.
constexpr float change_of_still_channel = 0.05F;

} // namespace

channel_tracker::channel_tracker(const numerology& grid, const port_plan& plan)
    : d_grid(grid), d_plan(plan), d_reader(grid, plan), d_fitter(grid, plan),
      d_pilots(grid, plan), d_channel(grid, plan.ports), d_noise(grid, plan.training),
      d_image(grid),
      d_channels(frame_shape::longest_segment * plan.ports * grid.band_size),
      d_variances(frame_shape::longest_segment * grid.band_size)
{
}

void channel_tracker::start(const frame_samples& frame, const frame_shape& shape,
                            const std::vector<band>& known)
{
    d_reader.start(frame, shape, known);
    d_image.set(frame.sender_image);
    d_pilots.expect(d_image);
    d_phase_tracker = {};
    d_loss = frame.loss;
    d_segment = 0;
    d_sums = {};
    d_part = {};
    d_part.shape = shape;
    d_fit.drift = 0;
}

void channel_tracker::begin_stretch()
{
    d_part = stretch(d_part.shape, d_segment);
    d_fitter.run(d_reader, d_part, d_fit);
    // Only now is the FFT window where it stays.
    read_payload();
    const levels estimate = model_channel();
    measure_carrier_noise(estimate);
    estimate_common_phases(
        {d_part, d_reader, d_fit, d_pilots, d_channel, d_noise.floor()}, d_phase_tracker,
        d_phases);
    if (!d_pilots.empty())
        d_noise.measure_symbols(d_phases.residuals);
    else if (d_channel.filters())
        d_noise.expect_errors(d_channel.errors());
    add_to_summary(estimate.signal);
}

void channel_tracker::read_payload()
{
    cfloat* carriers = room_for(d_carriers, d_part.symbols * d_grid.band_size);
    for (size_t symbol = 0; symbol < d_part.symbols; ++symbol)
        d_reader.read_symbol(d_part.position(symbol),
                             carriers + symbol * d_grid.band_size);
    d_pilots.load(carriers, d_part.first_symbol, d_part.symbols, d_fit.drift);
}

channel_tracker::levels channel_tracker::model_channel()
{
    d_channel.start(d_part, d_fit);
    const levels of_mean{energy(d_fit.mean) / static_cast<float>(d_grid.active()),
                         d_fitter.noise_gain() / static_cast<float>(d_fit.count)};
    if (d_fit.change > 0) {
        d_noise.start(d_fit.noise_var, of_mean.signal, d_loss);
        weight_pilots();
        d_fitter.smooth_each(d_fit);
        levels of_each{0, d_fitter.noise_gain()};
        for (size_t i = 0; i < d_fit.count; ++i)
            of_each.signal += energy(d_fit.snapshots[i].fit) /
                              static_cast<float>(d_fit.count * d_grid.active());
        d_channel.choose_filter(d_fit,
                                d_fit.noise_var * of_each.noise_gain *
                                    static_cast<float>(d_plan.ports) /
                                    (of_each.signal + 1e-30F),
                                d_pilots);
        if (d_channel.filters())
            return of_each;
    }
    // The smoothed mean is a far cleaner reference than a snapshot's neighbour.
    for (size_t i = 0; i < d_fit.count; ++i)
        d_fit.snapshots[i].phase +=
            angle_of(correlate(d_fit.snapshots[i].response, d_fit.mean));
    return of_mean;
}

void channel_tracker::measure_carrier_noise(const levels& estimate)
{
    d_noise.start(d_fit.noise_var, estimate.signal, d_loss);
    d_noise.measure_carriers(d_fit.snapshots.data(), d_fit.count,
                             d_channel.filters() ? nullptr : &d_fit.mean,
                             estimate.noise_gain, d_reader.lost_carriers());
    weight_pilots();
}

void channel_tracker::weight_pilots()
{
    if (!d_noise.even_across_carriers())
        d_pilots.set_weights([this](size_t symbol, size_t slot) {
            return d_noise.floor() /
                   d_noise.carrier_variance(d_part.position(symbol), slot);
        });
}

//! Whether the channel fades, and the model leaves far more of the pilots than noise.
bool channel_tracker::outruns_training(float signal) const
{
    if (d_fit.change < change_of_still_channel || d_pilots.empty() || d_part.symbols < 3)
        return false;
    float residual = 0;
    float count = 0;
    for (const pilot_residual& symbol : d_phases.residuals) {
        residual += symbol.energy;
        count += symbol.count;
    }
    // A model that follows leaves a little of its own noise, and 1% of the signal.
    return residual > count * (1.5F * d_fit.noise_var + 0.02F * signal);
}

void channel_tracker::add_to_summary(float signal)
{
    double doppler = d_channel.doppler();
    // No filter fits then, so the one that was chosen says nothing of the Doppler.
    if (outruns_training(signal))
        doppler = std::max(doppler, d_pilots.doppler(d_part.shape).spread);
    const auto share = static_cast<double>(d_part.symbols) /
                       static_cast<double>(d_part.shape.payload_symbols);
    d_sums.signal += share * signal;
    d_sums.interference += share * d_noise.interference();
    d_sums.clock_error += share * d_fit.drift;
    d_sums.doppler += share * doppler;
    d_sums.largest_change = std::max(d_sums.largest_change, d_fit.change);
}

//! The channel must hold nearly still, up to the last training. Another frame's training
//! may lie just there, but its pilots would then change sign at random.
bool channel_tracker::end_verified() const
{
    const size_t count = d_fit.count;
    if (count < 2 || d_fit.change > change_of_still_channel ||
        d_fit.snapshots[count - 1].time !=
            d_reader.training_time(d_part.shape.segments()))
        return false;
    constexpr size_t checked_symbols = 12;
    const std::vector<cfloat>& sums = d_phases.pilot_sums;
    double steady = 0;
    double all = 0;
    for (size_t i = sums.size() - std::min(sums.size() - 1, checked_symbols);
         i < sums.size(); ++i) {
        steady += (cdouble(sums[i]) * std::conj(cdouble(sums[i - 1]))).real();
        all += std::norm(cdouble(sums[i]));
    }
    const band& last = d_fit.snapshots[count - 1].response;
    const band& before = d_fit.snapshots[count - 2].response;
    // Unrelated symbols pass this once in 160,000.
    const double chance =
        12.0 * energy(last) * energy(before) / static_cast<double>(d_grid.active());
    // Pilots of random sign give about 0 ± 0.3 here, and ours nearly 1.
    return steady >= 0.6 * all && std::norm(cdouble(correlate(last, before))) > chance;
}

antenna_symbol channel_tracker::next_segment()
{
    if (d_segment >= d_part.first_segment + d_part.segments)
        begin_stretch();
    const size_t first = (d_segment++ - d_part.first_segment) * d_part.shape.segment;
    const size_t symbols = d_part.segment_size(first);
    cfloat* carriers = &d_carriers[first * d_grid.band_size];
    interpolate_channel(d_channel.model(first, &d_phases.phasors[first]),
                        d_fit.mean.size(), symbols, d_channels.data());
    d_image.remove(d_channels.data(), d_noise.floor(), symbols, carriers);

    const bool white = d_noise.white();
    double noise = white ? d_noise.floor() * static_cast<double>(symbols) : 0;
    for (size_t i = 0; !white && i < symbols; ++i)
        noise += d_noise.variances(d_part.position(first + i), first + i,
                                   &d_variances[i * d_grid.band_size]);
    d_sums.noise += noise / static_cast<double>(d_part.shape.payload_symbols);
    return {carriers, d_channels.data(), white ? nullptr : d_variances.data(),
            d_noise.floor()};
}

channel_summary channel_tracker::summary() const
{
    const auto symbol = static_cast<double>(d_grid.symbol());
    const double subcarriers_per_cycle = static_cast<double>(d_grid.fft) / symbol;
    channel_summary result = d_sums;
    result.clock_error /= slope_of_delay(d_grid, symbol);
    result.doppler *= subcarriers_per_cycle;
    result.residual_offset =
        d_phase_tracker.mean_step() / (2 * pi) * subcarriers_per_cycle;
    result.end_verified = end_verified();
    return result;
}

} // namespace gr::mrimci
