// SPDX-License-Identifier: GPL-3.0-or-later
// Better pattern tables for ReMO.
#pragma once

#include "modulation/schemes/patterns.h"

namespace gr::mrimci {

//! The table in the script of ReMO's first author. No search finds a better one.
constexpr const char* remo_masks_for_4_2 = "1100/1010/0101/0011";

/*!
 * A table in which few patterns lie close together, and those that do differ in few
 * bits. It is part of the frame format, so the search must never change.
 */
pattern_table tuned_remo_patterns(int n, int k);

} // namespace gr::mrimci
