// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/common_phase.h"

#include "ofdm/angles.h"

namespace gr::mrimci {

void estimate_common_phases(const phase_evidence& in, phase_tracker& tracker,
                            common_phases& out)
{
    const stretch& part = in.part;
    out.phasors.resize(part.symbols);
    out.pilot_sums.resize(part.symbols);
    out.residuals.resize(part.symbols);
    const auto training_phase = [&in](double time) {
        return phase_at(in.fit.snapshots.data(), in.fit.count, time);
    };
    for (size_t first = 0, segment = part.first_segment; first < part.symbols;
         first += part.shape.segment, ++segment) {
        const double before = in.reader.training_time(segment);
        const double after = in.reader.training_time(segment + 1);
        const double phase = training_phase(before);
        segment_phases phases{part.segment_size(first),
                              static_cast<double>(part.position(first)) - before,
                              after - before,
                              training_phase(after) - phase,
                              0,
                              {}};
        const cfloat start = fast_phasor(phase);
        pilot_matches matches;
        const float pilot_power = in.pilots.match(
            in.channel.make_model(first, phases.symbols), first, phases.symbols, matches);
        for (size_t i = 0; i < phases.symbols; ++i)
            phases.values[i] =
                (out.pilot_sums[first + i] = matches.correlations[i]) * std::conj(start);
        if (pilot_power > 0)
            phases.pilot_variance =
                in.noise_var * static_cast<float>(phases.symbols) / (2 * pilot_power);
        tracker.track(phases);

        for (size_t i = 0; i < phases.symbols; ++i) {
            const cfloat common = out.phasors[first + i] = phases.values[i] * start;
            const auto [count, weight] = in.pilots.support(first + i);
            // |y - h|², expanded. At 60 dB the phasor's length matters, and one Newton
            // step makes it 1. The first factor stays above the rounding error.
            const float match = (matches.correlations[i] * std::conj(common)).real() *
                                (1.5F - 0.5F * std::norm(common));
            out.residuals[first + i] = {0.999999F * matches.energies[i] - 2 * match,
                                        count, weight};
        }
    }
}

} // namespace gr::mrimci
