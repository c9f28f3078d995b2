// SPDX-License-Identifier: GPL-3.0-or-later
// Constellations, each listed in the order of its labels.
#pragma once

#include "modulation/definition.h"

namespace gr::mrimci {

using constellation = std::vector<cdouble>;

//! Gray-labelled odd integers, from the largest (label 0) down. One point is {0}.
std::vector<double> gray_pam(int order);

//! Gray-labelled QAM on the odd-integer grid; the leading bits choose the real part.
//! Order 2 is ±1, and other odd powers of two are twice as wide as high.
constellation gray_qam(int order);

//! Unit-circle PSK starting at 1, Gray labelled or labelled in order of angle.
constellation psk(int order, bool gray = true);

constellation rotated(constellation points, double degrees);

alphabet as_alphabet(const constellation& points);

//! One axis of a square QAM, moved by `offset`.
alphabet pam_alphabet(int order, double offset = 0);

} // namespace gr::mrimci
