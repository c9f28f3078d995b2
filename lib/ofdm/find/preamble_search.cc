// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/find/preamble_search.h"

namespace gr::mrimci {

preamble_search::preamble_search(const numerology& grid, size_t needed)
    : d_detector(grid), d_step(static_cast<int64_t>(d_detector.step())),
      d_rise(static_cast<int64_t>(d_detector.rise())),
      d_needed(static_cast<int64_t>(needed))
{
}

void preamble_search::restart(int64_t position)
{
    d_first = d_floor = d_next = position / d_step;
    d_metrics.clear();
}

int64_t preamble_search::lookahead() const
{
    return d_rise * d_step + static_cast<int64_t>(d_detector.reach()) + d_needed;
}

//! The end of the indexes whose metrics read no sample from `position` on.
int64_t preamble_search::metrics_before(int64_t position) const
{
    return (position - static_cast<int64_t>(d_detector.reach())) / d_step + 1;
}

void preamble_search::skip_to(int64_t position)
{
    d_floor = std::max(d_floor, position / d_step);
    d_next = std::max(d_next, d_floor);
}

void preamble_search::samples_changed(int64_t position)
{
    d_next = std::clamp((position - d_needed) / d_step - d_rise, d_floor, d_next);
    const int64_t valid = d_next < d_first ? 0 : metrics_before(position) - d_first;
    d_metrics.resize(
        std::clamp<int64_t>(valid, 0, static_cast<int64_t>(d_metrics.size())));
    d_first = std::min(d_first, d_next);
}

/*!
 * The antennas share an oscillator, so their metrics add up in phase, and noise adds up
 * in power. The best antenna alone counts too, as the others may be dead.
 */
bool preamble_search::compute_more(const antenna_streams& streams, int64_t end)
{
    const int64_t used =
        std::min(d_next - d_first, static_cast<int64_t>(d_metrics.size()));
    d_metrics.erase(d_metrics.begin(), d_metrics.begin() + used);
    d_first = d_next;
    const size_t kept = d_metrics.size();
    const int64_t first = d_first + static_cast<int64_t>(kept);
    // Right after a frame the next is likely to follow, and so only a few are needed.
    constexpr int64_t batch = 1024;
    const int64_t count =
        std::min(end - first, first < d_floor + 4 * d_rise ? 7 * d_rise / 2 : batch);
    if (count <= 0)
        return false;

    d_metrics.resize(kept + count);
    cfloat* best = &d_metrics[kept];
    const antenna_samples samples = streams.at(first * d_step);
    d_detector.compute(samples[0], count, best);
    if (streams.size() == 1)
        return true;
    d_sums.assign(best, best + count);
    for (size_t antenna = 1; antenna < streams.size(); ++antenna) {
        d_detector.compute(samples[antenna], count, room_for(d_one_antenna, count));
        for (int64_t i = 0; i < count; ++i) {
            d_sums[i] += d_one_antenna[i];
            best[i] = std::norm(d_one_antenna[i]) > std::norm(best[i]) ? d_one_antenna[i]
                                                                       : best[i];
        }
    }
    const float scale = 1 / std::sqrt(static_cast<float>(streams.size()));
    for (int64_t i = 0; i < count; ++i)
        best[i] = std::norm(d_sums[i] * scale) > std::norm(best[i]) ? d_sums[i] * scale
                                                                    : best[i];
    return true;
}

std::optional<preamble_search::peak> preamble_search::next(const antenna_streams& streams,
                                                           int64_t horizon)
{
    const float threshold = d_detector.threshold();
    do {
        const int64_t end = std::min(metrics_before(horizon),
                                     d_first + static_cast<int64_t>(d_metrics.size()));
        while (d_next < end && !(strength(d_next) > threshold))
            ++d_next;
        int64_t best = d_next;
        int64_t index = best + 1;
        for (; index <= best + d_rise && index < end; ++index)
            if (strength(index) > strength(best))
                best = index;
        if (index > best + d_rise) {
            if (best * d_step + d_needed > horizon)
                return std::nullopt;
            d_next = best + 2;
            return peak{best * d_step, d_metrics[best - d_first]};
        }
    } while (compute_more(streams, metrics_before(horizon)));
    return std::nullopt;
}

} // namespace gr::mrimci
