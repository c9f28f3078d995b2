// SPDX-License-Identifier: GPL-3.0-or-later
// Change-point detection: finds where an OFDM signal stops at once, which fading never
// does.
#pragma once

#include "ofdm/estimate/training_reader.h"

namespace gr::mrimci {

//! Positions count samples from the frame's start, and powers are per sample.
struct dropout_search {
    size_t first, last; //!< between which the signal may stop
    size_t end;         //!< of the samples that the sender should have filled
    ptrdiff_t delay;    //!< of the strongest path
    double noise;
    //! Whether the signal is known to be back by `last`. Else it must stay away.
    bool resumes;
};

bool drops_out(const numerology& grid, const frame_samples& frame,
               const dropout_search& search);

} // namespace gr::mrimci
