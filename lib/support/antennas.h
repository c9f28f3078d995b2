// SPDX-License-Identifier: GPL-3.0-or-later
// How many antennas the two ends of a link may have.
#pragma once

#include <cstddef>

namespace gr::mrimci {

//! Transmit antennas. Frame format 2 has training for no more.
constexpr size_t max_ports = 4;
//! Receive antennas.
constexpr size_t max_antennas = 4;

} // namespace gr::mrimci
