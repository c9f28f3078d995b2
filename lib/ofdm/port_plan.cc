// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/port_plan.h"

#include "support/prbs.h"

namespace gr::mrimci {

port_plan::port_plan(const numerology& grid, size_t port_count)
    : ports(port_count), training(ports, band(grid.band_size)), header_delay(training)
{
    const float boost = std::sqrt(static_cast<float>(ports));
    for (const uint32_t slot : grid.pilot_slots)
        pilots.push_back({slot, static_cast<uint32_t>(pilots.size() % ports),
                          grid.training[slot] * boost});

    // Other values than the preamble's, as two combs in a row would look just like it.
    const uint8_t* bits = &prbs_bits()[3000];
    for (size_t slot = 0, rank = 0; slot < grid.span; ++slot) {
        if (grid.training[slot] == cfloat(0))
            continue;
        const cfloat value = cfloat(bits[0] ? -1 : 1, bits[1] ? -1 : 1) * std::sqrt(0.5F);
        const double carrier = grid.lowest + static_cast<double>(slot);
        for (size_t port = 0; port < ports; ++port) {
            training[port][slot] = port % 2 == rank % 2 ? value * boost : 0;
            header_delay[port][slot] =
                phasor(-2 * pi * carrier * static_cast<double>(port) /
                       static_cast<double>(grid.fft));
        }
        bits += 2;
        ++rank;
    }
    if (ports == 1)
        training[0] = grid.training;
}

} // namespace gr::mrimci
