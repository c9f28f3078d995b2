#include "ofdm/channel_tracker.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {

channel_tracker::channel_tracker(const numerology& grid)
    : d_grid(grid), d_fft(grid.fft, fft::forward), d_profile(grid), d_smoother(grid),
      d_snapshots(stretch + 1, {band(grid.band_size)}),
      d_carriers(frame_shape::segment * grid.band_size), d_channels(d_carriers),
      d_ramp(grid.band_size), d_ramp_step(d_ramp), d_work(d_ramp),
      d_carrier_numbers(d_ramp)
{
    for (const uint32_t slot : grid.pilot_slots) {
        d_pilots.offsets.push_back(2 * static_cast<int32_t>(slot));
        d_pilots.values.push_back(grid.training[slot]);
    }
    d_pilots.offsets.resize(round_up(d_pilots.offsets.size(), pilot_list::multiple));
    d_pilots.values.resize(d_pilots.offsets.size());
    for (size_t i = 0; i < grid.band_size; ++i)
        d_carrier_numbers[i] =
            static_cast<float>(i) / static_cast<float>(grid.span) - 0.5F;
}

size_t channel_tracker::trail(const numerology& grid, const frame_shape& shape)
{
    // Enough for a sample clock that is 120 ppm off.
    return lead(grid) + shape.symbols() * grid.symbol() / 8192;
}

void channel_tracker::read_symbol(size_t position, cfloat* out)
{
    const auto start =
        static_cast<ptrdiff_t>(position * d_grid.symbol() + d_grid.prefix + lead(d_grid));
    const auto latest = static_cast<ptrdiff_t>(trail(d_grid, d_shape));
    d_fft.execute(d_samples + std::max<ptrdiff_t>(0, start + std::min(d_shift, latest)));
    d_fft.store_band(d_grid, out);
}

//! Snapshot i precedes segment first_segment + i. The preamble and header precede segment
//! 0.
void channel_tracker::take_snapshots(size_t first_segment, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        channel_snapshot& snapshot = d_snapshots[i];
        if (first_segment + i > 0) {
            const size_t position = d_shape.training_position(first_segment + i - 1);
            read_symbol(position, d_work.data());
            multiply_conjugate(d_work, d_grid.training, snapshot.response);
            snapshot.weight = 1;
            snapshot.time = static_cast<double>(position);
            continue;
        }
        snapshot.weight = static_cast<float>(d_known->size());
        snapshot.time = (snapshot.weight - 1) / 2;
        std::fill(snapshot.response.begin(), snapshot.response.end(), 0);
        for (size_t position = 0; position < d_known->size(); ++position) {
            read_symbol(position, d_work.data());
            add_correlation(d_work.data(), (*d_known)[position].data(),
                            1 / snapshot.weight, d_grid.band_size,
                            snapshot.response.data());
        }
    }
}

//! Takes the snapshots, with the window moved if need be. Returns their central delay.
double channel_tracker::place_window(size_t first_segment, size_t count)
{
    take_snapshots(first_segment, count);
    d_profile.clear();
    for (size_t i = 0; i < count; ++i)
        d_profile.add(d_snapshots[i].response, d_snapshots[i].weight);
    const double centre = d_profile.centre();
    const double error = centre - static_cast<double>(d_grid.prefix) / 2;
    if (std::abs(error) <= static_cast<double>(d_grid.prefix) / 16)
        return centre;
    const ptrdiff_t before = d_shift;
    const auto limit = static_cast<ptrdiff_t>(trail(d_grid, d_shape));
    d_shift = std::clamp(d_shift + std::lround(error), -limit, limit);
    take_snapshots(first_segment, count);
    return centre - static_cast<double>(d_shift - before);
}

//! How the phase slope across the carriers changes per symbol, by least squares.
double channel_tracker::measure_drift(size_t count)
{
    double moment = 0;
    double inertia = 1e-70;
    for (size_t i = 1; i < count; ++i) {
        const band& earlier = d_snapshots[i - 1].response;
        multiply_conjugate(d_snapshots[i].response, earlier, d_work);
        const cdouble total = correlate(d_snapshots[i].response, earlier);
        if (total == cdouble(0))
            continue;
        const cdouble mean = cdouble(correlate(d_work, d_carrier_numbers)) / total;
        multiply(d_work, d_carrier_numbers, d_work);
        const double spread =
            std::abs(cdouble(correlate(d_work, d_carrier_numbers)) / total - mean * mean);
        const double lever = d_snapshots[i].time - d_snapshots[i - 1].time;
        const double weight = std::sqrt(std::norm(total)) * lever;
        moment += weight * mean.imag();
        inertia += weight * lever * spread;
    }
    return moment / inertia / static_cast<double>(d_grid.span);
}

void channel_tracker::remove_slopes(size_t count, double slope, double drift)
{
    for (size_t i = 0; i < count; ++i) {
        carrier_ramp(d_grid, slope + drift * (d_snapshots[i].time - d_middle), d_ramp);
        multiply_conjugate(d_snapshots[i].response, d_ramp, d_snapshots[i].response);
    }
}

void channel_tracker::emit_segment(size_t segment, size_t snapshot, float noise,
                                   const symbol_sink& sink)
{
    const channel_snapshot& before = d_snapshots[snapshot];
    const channel_snapshot& after = d_snapshots[snapshot + 1];
    const size_t first = segment * frame_shape::segment;
    const size_t position = d_shape.payload_position(first);
    segment_phases phases{std::min(frame_shape::segment, d_shape.payload_symbols - first),
                          static_cast<double>(position) - before.time,
                          after.time - before.time,
                          d_phases[snapshot + 1] - d_phases[snapshot],
                          0,
                          {}};
    const cfloat start = phasor(d_phases[snapshot]);

    carrier_ramp(d_grid, d_slope + d_drift * (static_cast<double>(position) - d_middle),
                 d_ramp);
    for (size_t i = 0; i < phases.symbols; ++i)
        read_symbol(position + i, &d_carriers[i * d_grid.band_size]);
    const channel_line line{before.response.data(),
                            after.response.data(),
                            d_ramp.data(),
                            d_ramp_step.data(),
                            static_cast<float>(phases.first_time / phases.duration),
                            static_cast<float>(1 / phases.duration)};
    const float pilot_power =
        correlate_pilots(line, d_pilots, d_carriers.data(), d_grid.band_size,
                         phases.symbols, phases.values.data());
    for (size_t i = 0; i < phases.symbols; ++i)
        phases.values[i] *= std::conj(start) * pilot_sign(first + i);
    if (pilot_power > 0)
        phases.pilot_variance =
            noise * static_cast<float>(phases.symbols) / (2 * pilot_power);
    d_phase.track(phases);

    for (size_t i = 0; i < phases.symbols; ++i)
        phases.values[i] *= start;
    interpolate_channel(line, phases.values.data(), d_grid.band_size, phases.symbols,
                        d_channels.data());
    for (size_t i = 0; i < phases.symbols; ++i)
        sink(first + i, &d_carriers[i * d_grid.band_size],
             &d_channels[i * d_grid.band_size]);
}

channel_summary channel_tracker::track(const cfloat* samples, const frame_shape& shape,
                                       const std::vector<band>& known,
                                       const symbol_sink& sink)
{
    d_samples = samples;
    d_shape = shape;
    d_known = &known;
    d_phase = {};
    d_shift = 0;
    d_drift = 0;

    channel_summary summary;
    for (size_t first = 0; first < shape.segments(); first += stretch) {
        const size_t segments = std::min(stretch, shape.segments() - first);
        const size_t count = segments + 1;
        d_slope = slope_of_delay(d_grid, place_window(first, count));
        d_middle = (d_snapshots[0].time + d_snapshots[segments].time) / 2;
        // The fit holds for small angles only, so large ones take a few rounds. A slope
        // that all snapshots share does not disturb it.
        double left = d_drift;
        for (int round = 0; round < 4; ++round) {
            if (left != 0)
                remove_slopes(count, 0, left);
            left = measure_drift(count);
            d_drift += left;
            if (std::abs(left) * static_cast<double>(d_grid.span * frame_shape::segment) <
                0.5)
                break;
        }
        remove_slopes(count, d_slope, left);

        d_phases[0] = 0;
        for (size_t i = 1; i < count; ++i) {
            d_phases[i] =
                std::arg(correlate(d_snapshots[i].response, d_snapshots[i - 1].response));
            scale(d_snapshots[i].response, phasor(-d_phases[i]));
        }
        const float noise = d_smoother.smooth(d_snapshots.data(), count);
        carrier_ramp(d_grid, d_drift, d_ramp_step);
        for (size_t i = 0; i < segments; ++i) {
            emit_segment(first + i, i, noise, sink);
            summary.noise_var += noise;
            summary.power += energy(d_snapshots[i].response);
            summary.clock_error += d_drift;
        }
    }
    const auto segments = static_cast<float>(shape.segments());
    const auto symbol = static_cast<double>(d_grid.symbol());
    summary.noise_var /= segments;
    summary.power /= segments * static_cast<float>(d_grid.active());
    summary.clock_error /= segments * slope_of_delay(d_grid, symbol);
    summary.residual_offset =
        d_phase.mean_step() / (2 * pi) * static_cast<double>(d_grid.fft) / symbol;
    return summary;
}

} // namespace gr::mrimci
