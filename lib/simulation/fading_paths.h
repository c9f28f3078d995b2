// SPDX-License-Identifier: GPL-3.0-or-later
// The gains of a channel's paths over time, after Clarke's model.
#pragma once

#include "simulation/channel_spec.h"
#include "simulation/random_source.h"

namespace gr::mrimci {

/*!
 * A Rayleigh path is a sum of sinusoids with Gaussian amplitudes, which arrive from
 * evenly spaced angles. So its gain is Gaussian at any time, and its autocorrelation is
 * J0(2 pi f_D t). A line of sight has a random phase and a constant magnitude. Each pair
 * of a receive antenna and a transmit port fades independently.
 */
class fading_paths
{
public:
    explicit fading_paths(const channel_spec& channel);

    //! Starts a channel that is independent of the last.
    void draw(random_source& random);
    //! [antenna][port][path], `time` samples after the start. Valid until the next call.
    const cfloat* gains_at(double time);

private:
    const channel_spec& d_channel;
    std::vector<double> d_frequencies; //!< in cycles per sample
    std::vector<cfloat> d_amplitudes;  //!< [antenna][port][path][sinusoid]
    std::vector<cfloat> d_phasors, d_gains;
};

} // namespace gr::mrimci
