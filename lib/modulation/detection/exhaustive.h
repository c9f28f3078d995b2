// SPDX-License-Identifier: GPL-3.0-or-later
// The reference detector. It shares nothing with the fast ones but the modulator.
#pragma once

#include "modulation/modem.h"

namespace gr::mrimci {

constexpr size_t max_exhaustive_bits = 20;

//! Minimises |y - h x|² over every codeword x, in double precision.
void detect_exhaustively(const modem& scheme, const observations& in, uint8_t* bits);

} // namespace gr::mrimci
