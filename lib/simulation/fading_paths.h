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
    //! The same for a moving channel that goes on for ever. Fixed amplitudes would give
    //! each path a wrong mean power, so each set crossfades into a new one. Time must
    //! then not go back.
    void draw_endless(random_source& random);
    //! [antenna][port][path], `time` samples after the start. Valid until the next call.
    const cfloat* gains_at(double time);

private:
    void draw_amplitudes(random_source& random, std::vector<cfloat>& amplitudes) const;
    void turn_phasors(double time);
    cfloat sum_of(const std::vector<cfloat>& amplitudes, size_t gain) const;

    const channel_spec& d_channel;
    std::vector<double> d_frequencies; //!< in cycles per sample
    std::vector<cfloat> d_amplitudes;  //!< [antenna][port][path][sinusoid]
    std::vector<cfloat> d_phasors, d_gains;

    // Evenly spaced times need no sines.
    double d_time = NAN, d_time_step = NAN;
    std::vector<cdouble> d_exact_phasors, d_phasor_steps;

    std::optional<random_source> d_endless;
    std::vector<cfloat> d_next_amplitudes;
    double d_crossfades_done = 0;
};

} // namespace gr::mrimci
