// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/channel_interpolator.h"

#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {

channel_interpolator::channel_interpolator(const numerology& grid, size_t ports)
    : d_grid(grid), d_weights(stretch::max_symbols), d_ramp(ports * grid.band_size),
      d_ramp_step(d_ramp)
{
}

void channel_interpolator::start(const stretch& part, const training_fit& fit)
{
    d_part = &part;
    d_fit = &fit;
    d_filters = false;
    d_doppler = 0;
    d_errors.resize(part.symbols);
    carrier_ramp(d_grid, fit.drift, d_ramp_step);
    if (d_segment_ramps.size() < part.segments)
        d_segment_ramps.resize(part.segments, d_ramp);
    for (size_t segment = 0; segment < part.segments; ++segment)
        make_ramp(segment * part.shape.segment, d_segment_ramps[segment]);
}

void channel_interpolator::make_ramp(size_t symbol, band& ramp) const
{
    const auto time = static_cast<double>(d_part->position(symbol));
    carrier_ramp(d_grid, d_fit->slope + d_fit->drift * (time - d_fit->middle), ramp);
}

channel_model channel_interpolator::model(size_t first, const cfloat* phasors)
{
    const size_t segment = d_part->shape.segment;
    if (first % segment != 0)
        make_ramp(first, d_ramp);
    const band& ramp = first % segment != 0 ? d_ramp : d_segment_ramps[first / segment];
    channel_model result{{d_fit->mean.data()}, 1,      &d_weights[first], ramp.data(),
                         d_ramp_step.data(),   phasors};
    if (d_filters) {
        const size_t nearest =
            d_wiener.centre_on(static_cast<double>(d_part->position(first)));
        result.row_count = d_wiener.taps();
        for (size_t row = 0; row < result.row_count; ++row)
            result.rows[row] = d_fit->snapshots[nearest + row].fit.data();
    }
    return result;
}

channel_model channel_interpolator::make_model(size_t first, size_t symbols)
{
    const channel_model result = model(first, nullptr);
    if (d_filters)
        d_wiener.weights_from(static_cast<double>(d_part->position(first)), symbols,
                              &d_weights[first], &d_errors[first]);
    return result;
}

//! What the model leaves of the pilots in the middle of up to eight segments, if each
//! symbol may have its own phase.
float channel_interpolator::pilot_error(pilot_table& pilots)
{
    const stretch& part = *d_part;
    float error = 0;
    for (size_t segment = 0; segment < part.segments;
         segment += ceil_div(part.segments, 8)) {
        const size_t size = part.segment_size(segment * part.shape.segment);
        const size_t symbols = std::min<size_t>(size, 4);
        const size_t first = segment * part.shape.segment + (size - symbols) / 3;
        pilot_matches matches;
        pilots.match(make_model(first, symbols), first, symbols, matches);
        for (size_t i = 0; i < symbols; ++i)
            error += matches.energies[i] -
                     2 * std::sqrt(std::norm(cdouble(matches.correlations[i])));
    }
    return error;
}

void channel_interpolator::set_filter(const motion_model& motion, float noise,
                                      training_fit& fit)
{
    channel_snapshot* snapshots = fit.snapshots.data();
    set_phases(snapshots, fit.count, [&](size_t i) {
        return motion.centre ? *motion.centre * (snapshots[i].time - snapshots[0].time)
                             : d_aligned_phases[i];
    });
    d_wiener.set(snapshots, fit.count, motion.doppler * motion.margin, noise);
    d_doppler = motion.doppler;
}

void channel_interpolator::choose_filter(training_fit& fit, float noise,
                                         pilot_table& pilots)
{
    const bool has_pilots = !pilots.empty() && d_part->symbols >= 3;
    float min_error = has_pilots ? pilot_error(pilots) : 0;

    d_aligned_phases.clear();
    for (size_t i = 0; i < fit.count; ++i)
        d_aligned_phases.push_back(fit.snapshots[i].phase);
    const auto candidates = motion_candidates(
        fit.snapshots.data(), fit.count, noise,
        has_pilots ? std::optional(pilots.doppler(d_part->shape)) : std::nullopt);

    d_filters = true;
    const motion_model* best = has_pilots ? nullptr : &candidates.front();
    for (size_t i = 0; has_pilots && i < candidates.size(); ++i) {
        set_filter(candidates[i], noise, fit);
        if (const float error = pilot_error(pilots); error < min_error) {
            min_error = error;
            best = &candidates[i];
        }
    }
    set_filter(best ? *best : motion_model{0, 0, {}}, noise, fit);
    d_filters = best != nullptr;
}

} // namespace gr::mrimci
