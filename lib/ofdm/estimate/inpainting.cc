// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/inpainting.h"

namespace gr::mrimci {
namespace {

//! Returns false if no snapshot has the carrier.
bool fill_from_others(channel_snapshot* snapshots, size_t count, size_t index)
{
    cfloat sum = 0;
    float present = 0;
    for (size_t i = 0; i < count; ++i) {
        sum += snapshots[i].response[index];
        present += snapshots[i].response[index] != cfloat(0) ? 1 : 0;
    }
    for (size_t i = 0; present > 0 && i < count; ++i)
        if (snapshots[i].response[index] == cfloat(0))
            snapshots[i].response[index] = sum / present;
    return present > 0;
}

} // namespace

void fill_lost_carriers(const std::vector<band>& observed, channel_snapshot* snapshots,
                        size_t count)
{
    for (size_t port = 0; port < observed.size(); ++port) {
        const band& seen = observed[port];
        const size_t base = port * seen.size();
        // Carriers from `gap` on wait for the next one that some snapshot has.
        size_t gap = 0;
        for (size_t slot = 0; slot <= seen.size(); ++slot) {
            const bool past_end = slot == seen.size();
            if (!past_end && (seen[slot] == cfloat(0) ||
                              !fill_from_others(snapshots, count, base + slot)))
                continue;
            for (size_t i = 0; gap < slot && (gap > 0 || !past_end) && i < count; ++i) {
                cfloat* response = &snapshots[i].response[base];
                const cfloat low = response[gap > 0 ? gap - 1 : slot];
                const cfloat high = past_end ? low : response[slot];
                for (size_t lost = gap; lost < slot; ++lost)
                    if (seen[lost] != cfloat(0))
                        response[lost] =
                            low + (high - low) * (static_cast<float>(lost + 1 - gap) /
                                                  static_cast<float>(slot + 1 - gap));
            }
            gap = slot + 1;
        }
    }
}

} // namespace gr::mrimci
