// SPDX-License-Identifier: GPL-3.0-or-later
// A frame as a grid of symbols and carriers, for a user's own estimator or detector.
#pragma once

#include "link/receiver/frame_finder.h"

namespace gr::mrimci {

//! \param planes, noise_var what the receiver's own estimator made of the frame
frame_observations observe_frame(const found_frame& frame, const observations& planes,
                                 float noise_var);

//! [port][symbol][carrier], from -fft/2 up: all that is sent but the payload.
std::vector<cfloat> known_grid(const frame_format& format, const frame_header& header);

} // namespace gr::mrimci
