// SPDX-License-Identifier: GPL-3.0-or-later
// The streams between the blocks of a space-time loopback.
#pragma once

#include "blocks/common/ports.h"
#include "support/numeric.h"
#include <gnuradio/mrimci/modulation/space_time_scheme.h>

namespace gr::mrimci {

inline gr::io_signature::sptr antennas_and_state(const space_time_scheme& scheme)
{
    std::vector<int> sizes(scheme.antennas(), sizeof(cfloat));
    sizes.push_back(1);
    return gr::io_signature::makev(scheme.antennas() + 1, scheme.antennas() + 1, sizes);
}

inline gr::io_signature::sptr samples_and_gains(const space_time_scheme& scheme)
{
    const int bytes = scheme.receive_antennas() * static_cast<int>(sizeof(cfloat));
    return gr::io_signature::makev(2, 2,
                                   {bytes * scheme.slots(), bytes * scheme.paths()});
}

} // namespace gr::mrimci
