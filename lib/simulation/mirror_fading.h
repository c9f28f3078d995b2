// SPDX-License-Identifier: GPL-3.0-or-later
// A flat Rayleigh MIMO channel with its own gains for each antenna and mirror state.
#pragma once

#include <gnuradio/mrimci/modulation/space_time_scheme.h>

#include "simulation/random_source.h"

namespace gr::mrimci {

//! Takes what space_time_scheme::encode() writes, and gives what its detect() reads.
//! The gains are drawn anew for each block.
void pass_mirror_channel(const space_time_scheme& scheme, const cfloat* signals,
                         const uint8_t* states, size_t count, double noise_var,
                         random_source& random, cfloat* y, cfloat* h);

} // namespace gr::mrimci
