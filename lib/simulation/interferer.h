// SPDX-License-Identifier: GPL-3.0-or-later
// A tone or a band of noise that goes on from frame to frame.
#pragma once

#include "ofdm/fft.h"
#include "simulation/channel_spec.h"
#include "simulation/random_source.h"

namespace gr::mrimci {

/*!
 * A band is Gaussian noise with a flat spectrum: inverse transforms of random bins,
 * overlapped by half under a sine window, whose squares add up to one. The source does
 * not fade. It reaches every antenna with the same power, and a random phase.
 */
class interferer
{
public:
    //! \param signal_power per sample, to which the channel's interference is relative
    interferer(const channel_spec& channel, const interference_spec& source,
               double signal_power, size_t oversample = 1);

    //! Starts anew, independent of what came before.
    void start(random_source& random);
    //! Adds the next `count` samples to received[antenna][count].
    void add(random_source& random, size_t count, cfloat* received, float gain = 1);
    //! What add() added last, but for the gain and each antenna's phase.
    const cfloat* latest() const { return d_latest.data(); }

private:
    void make_block(random_source& random);

    double d_frequency; //!< in radians per sample
    double d_power;
    size_t d_bins; //!< zero for a tone
    size_t d_hop;
    fft d_transform;
    std::vector<float> d_window;
    std::vector<cfloat> d_shift;  //!< from DC to the centre, over one hop
    std::vector<cfloat> d_phases; //!< per antenna

    uint64_t d_blocks = 0;
    size_t d_used = 0; //!< of d_block
    std::vector<cfloat> d_block, d_overlap, d_latest;
};

} // namespace gr::mrimci
