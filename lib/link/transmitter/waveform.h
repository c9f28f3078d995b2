// SPDX-License-Identifier: GPL-3.0-or-later
// From a user's waveform options to what the frame writer does.
#pragma once

#include "link/format/frame_format.h"
#include "ofdm/frame_writer.h"

namespace gr::mrimci {

constexpr int max_oversample = 64;

frame_writer make_frame_writer(const frame_format& format, double backoff_db,
                               const waveform_options& options);

} // namespace gr::mrimci
