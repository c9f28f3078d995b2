// SPDX-License-Identifier: GPL-3.0-or-later
// Fills in the carriers that a snapshot lost to interference, so that the smoother meets
// no false notch.
#pragma once

#include "ofdm/estimate/channel_smoother.h"

namespace gr::mrimci {

//! A lost carrier is zero although `observed` is not. It gets the mean of the other
//! snapshots or, if all lost it, a line between its neighbours. The snapshots must be
//! aligned in phase.
void fill_lost_carriers(const std::vector<band>& observed, channel_snapshot* snapshots,
                        size_t count);

} // namespace gr::mrimci
