// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/motion_model.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

// Without pilots, the correlation of neighbouring snapshots has to decide.
//! Below this, the angle between them says nothing of the spectrum's centre.
constexpr double min_useful_correlation = 0.3;
//! Above this, the fading is slow, and their common phase is likelier the oscillator's.
constexpr double correlation_of_slow_fading = 0.8;

//! How much wider a filter is than the measured spread, which is good to about a tenth.
//! In simulation at a Doppler of 2%, both 0.9 and 1.4 lose more frames.
constexpr double tight_margin = 1.1;
//! A weak fast echo beside a strong steady path needs a wider filter. These are not
//! critical, as the pilots choose among them.
constexpr double usual_margin = 1.3;
constexpr double wide_margin = 2;
constexpr double widest_margin = 2.5;

} // namespace

std::vector<motion_model> motion_candidates(const channel_snapshot* snapshots,
                                            size_t count, float noise,
                                            const std::optional<doppler_spectrum>& pilots)
{
    double incoherent = 0;
    cdouble coherent = 0;
    double power = 1e-70;
    for (size_t i = 1; i < count; ++i) {
        const channel_snapshot& before = snapshots[i - 1];
        const channel_snapshot& after = snapshots[i];
        const double match = std::abs(correlate(after.fit, before.fit));
        incoherent += match;
        coherent += std::polar(match, after.phase - before.phase);
        power += (energy(before.fit) / (1 + noise / before.weight) +
                  energy(after.fit) / (1 + noise / after.weight)) /
                 2;
    }
    const double interval =
        (snapshots[count - 1].time - snapshots[0].time) / static_cast<double>(count - 1);
    // Noise can push the ratio to 1, although the change was significant.
    const double correlation =
        std::min(incoherent / power, 1 - 0.1 * std::min<double>(noise, 0.1));
    const double slow = doppler_of_correlation(correlation, interval);
    const doppler_spectrum spectrum = pilots.value_or(doppler_spectrum{
        correlation > min_useful_correlation ? std::arg(coherent) / interval : 0,
        std::max(slow, doppler_of_correlation(std::abs(coherent) / power, interval))});
    const double fast = std::max(spectrum.spread, slow / 2);

    // The snapshots can follow no more than half a cycle from one to the next.
    const bool room_for_wide = wide_margin * fast * interval <= 0.4;
    std::vector<motion_model> candidates{
        {fast, tight_margin, spectrum.centre},
        {fast, room_for_wide ? wide_margin : usual_margin, spectrum.centre},
        {slow, usual_margin, {}},
        {slow, widest_margin, {}}};
    if (!pilots && correlation > correlation_of_slow_fading)
        std::swap(candidates[0], candidates[2]);
    return candidates;
}

void set_phases(channel_snapshot* snapshots, size_t count,
                const std::function<double(size_t)>& phase)
{
    for (size_t i = 0; i < count; ++i) {
        if (const double wanted = phase(i); wanted != snapshots[i].phase) {
            const cfloat shift = fast_phasor(snapshots[i].phase - wanted);
            scale(snapshots[i].response, shift);
            scale(snapshots[i].fit, shift);
            snapshots[i].phase = wanted;
        }
    }
}

double phase_at(const channel_snapshot* snapshots, size_t count, double time)
{
    if (count == 1)
        return snapshots[0].phase;
    const channel_snapshot* after = std::partition_point(
        snapshots + 1, snapshots + count - 1,
        [time](const channel_snapshot& one) { return one.time < time; });
    const channel_snapshot* before = after - 1;
    return before->phase + (after->phase - before->phase) * (time - before->time) /
                               (after->time - before->time);
}

} // namespace gr::mrimci
