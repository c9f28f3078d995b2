// SPDX-License-Identifier: GPL-3.0-or-later
// Rotation angles for coordinate interleaving, in degrees.
#pragma once

#include "modulation/schemes/constellation.h"

#include <functional>

namespace gr::mrimci {

//! The angle in (0, 90), in steps of 1/steps_per_degree, with the highest score. Of
//! angles within one part in 1e9 of each other the smallest wins, so that rounding
//! cannot make two CPUs disagree. `score` gets the best so far, and may stop early
//! once it falls below that.
double best_angle(const std::function<double(double angle, double best)>& score,
                  int steps_per_degree = 10);

//! The rotation of gray_qam(order) that gives coordinate interleaving its diversity.
//! Song et al. take it from Basar's CI-OFDM-IM, and do not print it.
double inner_angle(int order);

//! The step between modes that maximises the inter-constellation minimum product
//! distance (IMPD): Song et al., eqs. (10) and (12). They search in steps of 1° and then
//! of 0.1°; this tries every step of 0.1°.
double impd_angle(const constellation& first_mode, int modes);

} // namespace gr::mrimci
