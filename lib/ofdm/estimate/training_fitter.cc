// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/training_fitter.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"
#include "ofdm/estimate/inpainting.h"
#include "ofdm/estimate/motion_model.h"

namespace gr::mrimci {
namespace {

// These limit training_fit::change.
//! Above this the snapshots have so little in common that a drift is chance. A limit of
//! 0.75 would lose three times the frames at a Doppler of 2%.
constexpr float change_that_hides_drift = 0.5F;
//! Less blurs the mean of preamble and header by less than -30 dB.
constexpr float change_that_blurs_header = 0.02F;

//! Takes each snapshot's common phase, against the one before, out of its response.
void align_phases(training_fit& fit)
{
    std::vector<channel_snapshot>& snapshots = fit.snapshots;
    snapshots[0].phase = 0;
    for (size_t i = 1; i < fit.count; ++i) {
        const double before = snapshots[i - 1].phase;
        const double phase =
            angle_of(correlate(snapshots[i].response, snapshots[i - 1].response));
        snapshots[i].phase = before + wrapped(phase - before);
        scale(snapshots[i].response, fast_phasor(-phase));
    }
}

} // namespace

training_fitter::training_fitter(const numerology& grid, const port_plan& plan)
    : d_grid(grid), d_plan(plan), d_clock(grid, plan.ports),
      // Echoes may come up to two prefixes late. Half the training resolves less.
      d_smoother(grid, plan.training,
                 plan.ports > 1 ? grid.prefix + 8 : 2 * grid.prefix + 12)
{
}

void training_fitter::smooth_mean(training_fit& fit)
{
    fit.noise_var = d_smoother.analyse(fit.snapshots.data(), fit.count);
    d_smoother.smooth_mean(fit.mean);
}

void training_fitter::fit_snapshots(const training_reader& reader, training_fit& fit)
{
    channel_snapshot* snapshots = fit.snapshots.data();
    fit.middle = (snapshots[0].time + snapshots[fit.count - 1].time) / 2;
    fit.slope = slope_of_delay(d_grid, reader.centre());
    const double guess = fit.drift;
    fit.drift = d_clock.remove(snapshots, fit.count, fit.middle, fit.slope, guess);
    align_phases(fit);
    if (!reader.lost_carriers().empty())
        fill_lost_carriers(d_plan.training, snapshots, fit.count);
    smooth_mean(fit);
    fit.change = d_smoother.relative_change(snapshots);

    if (fit.change > change_that_hides_drift) {
        d_clock.remove_slope(snapshots, fit.count, fit.middle, 0, guess - fit.drift);
        fit.drift = guess;
        set_phases(snapshots, fit.count, [](size_t) { return 0; });
        align_phases(fit);
        smooth_mean(fit);
    }
}

void training_fitter::run(training_reader& reader, const stretch& part, training_fit& fit)
{
    fit.mean.resize(d_plan.ports * d_grid.band_size);
    if (fit.snapshots.size() <= part.segments)
        fit.snapshots.resize(part.segments + 1, channel_snapshot(fit.mean.size()));
    const auto read_and_fit = [&] {
        fit.count = reader.take_snapshots(part.first_segment, part.segments + 1,
                                          fit.snapshots.data());
        fit_snapshots(reader, fit);
    };
    read_and_fit();
    // Fitting has changed the snapshots in place, so all are read again.
    if (part.first_segment == 0 && d_plan.ports == 1 &&
        fit.change > change_that_blurs_header) {
        reader.use_last_header_symbol();
        fit.drift = 0;
        read_and_fit();
    }
}

} // namespace gr::mrimci
