// SPDX-License-Identifier: GPL-3.0-or-later
// Pilot-aided estimation of the common phase error of each symbol in a stretch.
#pragma once

#include "ofdm/estimate/channel_interpolator.h"
#include "ofdm/estimate/noise_map.h"
#include "ofdm/estimate/phase_tracker.h"

namespace gr::mrimci {

//! One value for each symbol of a stretch.
struct common_phases {
    std::vector<cfloat> phasors;
    std::vector<cfloat> pilot_sums; //!< the pilots, correlated with their model
    std::vector<pilot_residual> residuals;
};

//! What the phases of a stretch are estimated from.
struct phase_evidence {
    const stretch& part;
    const training_reader& reader; //!< for the times of the training
    const training_fit& fit;       //!< for its phases
    pilot_table& pilots;
    channel_interpolator& channel;
    float noise_var;
};

//! Makes the channel's model for every segment on the way.
//! \param tracker carries the phase's rate and jitter on from one stretch to the next
void estimate_common_phases(const phase_evidence& in, phase_tracker& tracker,
                            common_phases& out);

} // namespace gr::mrimci
