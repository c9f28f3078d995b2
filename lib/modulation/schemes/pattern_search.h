// SPDX-License-Identifier: GPL-3.0-or-later
// Better pattern tables for ReMO.
#pragma once

#include "modulation/schemes/patterns.h"

namespace gr::mrimci {

/*!
 * A table in which few patterns lie close together, and those that do differ in few
 * bits. It is part of the frame format, so the search must never change.
 */
pattern_table tuned_remo_patterns(int n, int k);

} // namespace gr::mrimci
