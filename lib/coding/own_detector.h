// SPDX-License-Identifier: GPL-3.0-or-later
// Calls a user's detector, which works on rows, from the core, which works on planes.
#pragma once

#include <gnuradio/mrimci/modulation/subblock_detector.h>

#include "modulation/modem.h"

namespace gr::mrimci {

//! The LLR of a hard decision: about that of a channel with one error in twenty bits.
constexpr float hard_decision_llr = 3;

//! With `known_index`, `llrs` must hold the first call's. y and h may be null, for a
//! detector that does not read them.
void demap_by(const subblock_detector& own, const modem& scheme, const observations& in,
              float noise_var, const uint8_t* known_index, float* llrs);

void decide_bits(const float* llrs, size_t count, uint8_t* bits);

} // namespace gr::mrimci
