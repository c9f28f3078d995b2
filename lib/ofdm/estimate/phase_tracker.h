// SPDX-License-Identifier: GPL-3.0-or-later
// Tracks the common phase error, which all carriers of a symbol share, through one
// segment of a frame at a time. It is modelled as a ramp plus a random walk.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

struct segment_phases {
    size_t symbols;
    double first_time; //!< of the first symbol, after the training before it
    double duration;   //!< from that training to the next
    double advance;    //!< between the two trainings, known only modulo 2π
    //! Of the phase that one symbol's pilots give; 0 without pilots.
    float pilot_variance;
    //! In: each symbol's pilots, correlated with their expected values. Out: its phasor.
    std::array<cfloat, frame_shape::longest_segment> values;
};

/*!
 * The training symbols give the phase precisely at both ends of a segment. Between
 * them, the few pilots count only as far as they show real phase noise.
 */
class phase_tracker
{
public:
    void track(segment_phases& segment);

    //! Radians per symbol, over all segments so far.
    double mean_step() const { return d_duration > 0 ? d_advance / d_duration : 0; }

private:
    double unwrap(const segment_phases& segment) const;
    bool smooth(std::array<float, frame_shape::longest_segment>& deviations,
                const segment_phases& segment);

    double d_advance = 0, d_duration = 0;
    double d_recent_step = 0;
    double d_neighbour_products = 0, d_product_noise = 0, d_pairs = 0;
};

} // namespace gr::mrimci
