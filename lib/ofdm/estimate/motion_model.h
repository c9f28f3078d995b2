// SPDX-License-Identifier: GPL-3.0-or-later
// Decides how a channel that changes between its snapshots is to be interpolated.
#pragma once

#include "ofdm/estimate/pilot_table.h"
#include "ofdm/estimate/wiener_interpolator.h"

#include <functional>
#include <optional>

namespace gr::mrimci {

/*!
 * The snapshots arrive without their common phase, which suits an oscillator's phase
 * noise. Under fast fading that phase is part of the channel, and removing it would widen
 * the Doppler spectrum. So both readings are candidates, and the pilots choose by
 * cross-validation.
 */
struct motion_model {
    double doppler;               //!< as measured, in cycles per symbol
    double margin;                //!< by which the filter is wider than that
    std::optional<double> centre; //!< in radians per symbol, if the phase is put back
};

//! The candidates, the likeliest first.
//! \param noise of a fit of weight 1, relative to the channel's power
std::vector<motion_model>
motion_candidates(const channel_snapshot* snapshots, size_t count, float noise,
                  const std::optional<doppler_spectrum>& pilots);

//! Gives the snapshots new phases, and rotates their responses and fits to match.
void set_phases(channel_snapshot* snapshots, size_t count,
                const std::function<double(size_t)>& phase);

//! The snapshots' common phase at any time, along straight lines.
double phase_at(const channel_snapshot* snapshots, size_t count, double time);

} // namespace gr::mrimci
