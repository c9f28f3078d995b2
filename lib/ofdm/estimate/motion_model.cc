#include "ofdm/estimate/motion_model.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {

std::vector<motion_model> motion_candidates(const channel_snapshot* snapshots,
                                            size_t count, float noise,
                                            const std::optional<doppler_spectrum>& pilots)
{
    double aligned = 0;
    cdouble turned = 0;
    double power = 1e-70;
    for (size_t i = 1; i < count; ++i) {
        const channel_snapshot& before = snapshots[i - 1];
        const channel_snapshot& after = snapshots[i];
        const double match = std::abs(correlate(after.fit, before.fit));
        aligned += match;
        turned += std::polar(match, after.phase - before.phase);
        power += (energy(before.fit) / (1 + noise / before.weight) +
                  energy(after.fit) / (1 + noise / after.weight)) /
                 2;
    }
    const double interval =
        (snapshots[count - 1].time - snapshots[0].time) / static_cast<double>(count - 1);
    // Noise can push the ratio to 1, although the change was significant.
    const double correlation =
        std::min(aligned / power, 1 - 0.1 * std::min<double>(noise, 0.1));
    const double slow = doppler_of_correlation(correlation, interval);
    const doppler_spectrum spectrum = pilots.value_or(doppler_spectrum{
        correlation > 0.3 ? std::arg(turned) / interval : 0,
        std::max(slow, doppler_of_correlation(std::abs(turned) / power, interval))});
    const double fast = std::max(spectrum.spread, slow / 2);

    // A measured spread is good to about a tenth. A weak fast echo beside a strong steady
    // path needs a far wider filter than its spread suggests.
    std::vector<motion_model> candidates{
        {fast, 1.1, spectrum.centre},
        {fast, fast * interval > 0.2 ? 1.3 : 2, spectrum.centre},
        {slow, 1.3, {}},
        {slow, 2.5, {}}};
    if (!pilots && correlation > 0.8)
        std::swap(candidates[0], candidates[2]);
    return candidates;
}

void set_phases(channel_snapshot* snapshots, size_t count,
                const std::function<double(size_t)>& phase)
{
    for (size_t i = 0; i < count; ++i) {
        if (const double wanted = phase(i); wanted != snapshots[i].phase) {
            const cfloat turn = turn_of(snapshots[i].phase - wanted);
            scale(snapshots[i].response, turn);
            scale(snapshots[i].fit, turn);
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
