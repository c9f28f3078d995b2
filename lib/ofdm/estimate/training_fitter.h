// SPDX-License-Identifier: GPL-3.0-or-later
// Channel estimation across frequency: from a stretch's training to smoothed responses.
#pragma once

#include "ofdm/estimate/clock_drift.h"
#include "ofdm/estimate/stretch.h"
#include "ofdm/estimate/training_reader.h"

namespace gr::mrimci {

//! What the training of one stretch says of the channel.
struct training_fit {
    //! Without their phase slopes and common phases. Only the first `count` are valid.
    std::vector<channel_snapshot> snapshots;
    size_t count = 0;
    band mean;           //!< of the snapshots, smoothed
    float noise_var = 0; //!< of one carrier in one symbol
    //! Of the snapshots about their mean, relative to their power. Zero if noise explains
    //! it.
    float change = 0;

    double middle = 0; //!< the time halfway between the first and the last
    double slope = 0;  //!< of the phase at that time, in radians per carrier
    double drift = 0;  //!< its change per symbol, which the sample clock causes
};

class training_fitter
{
public:
    training_fitter(const numerology& grid, const port_plan& plan);

    //! Reads and fits the stretch's training. The drift in `fit` is the first guess.
    void run(training_reader& reader, const stretch& part, training_fit& fit);
    //! For a channel that moves: also smooths each of those snapshots by itself.
    void smooth_each(training_fit& fit) { d_smoother.smooth_each(fit.snapshots.data()); }
    //! The share of a snapshot's noise that the latest smoothing left.
    float noise_gain() const { return d_smoother.noise_gain(); }

private:
    void fit_snapshots(const training_reader& reader, training_fit& fit);
    void smooth_mean(training_fit& fit);

    const numerology& d_grid;
    const port_plan& d_plan;
    clock_drift d_clock;
    channel_smoother d_smoother;
};

} // namespace gr::mrimci
