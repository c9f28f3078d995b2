// SPDX-License-Identifier: GPL-3.0-or-later
// A channel in the time domain: a tapped delay line from each port to each antenna.
#pragma once

#include "simulation/fading_paths.h"

namespace gr::mrimci {

//! Paths between two samples become several taps, by windowed-sinc interpolation.
//! For one thread at a time.
class link_channel
{
public:
    explicit link_channel(const channel_spec& channel);

    //! The mean power of each tap.
    const std::vector<double>& profile() const { return d_profile; }
    size_t length() const { return d_profile.size(); }
    //! What pass() writes per antenna, for so many samples per port.
    size_t output_size(size_t samples) const;

    //! Starts a channel that is independent of the last.
    void draw(random_source& random);
    //! Writes taps[antenna][port][delay], as they are at that sample of the output.
    void taps_at(double time, cfloat* taps);

    //! Adds sent[port][samples] to the output. Each antenna's is `stride` after the last.
    void pass(const cfloat* sent, size_t samples, cfloat* received, size_t stride);

private:
    struct interpolator {
        size_t first_tap;
        std::vector<float> weights;
    };

    void place_paths();
    void add_change(const cfloat* in, size_t pair, size_t count, cfloat* out);

    const channel_spec& d_channel;
    size_t d_pairs;
    fading_paths d_fading;
    std::vector<interpolator> d_interpolators; //!< one per path
    std::vector<double> d_profile;
    const cfloat* d_snapshot = nullptr;
    size_t d_interval = 0; //!< samples between two evaluations of a moving channel
    std::vector<cfloat> d_padded, d_taps, d_next_taps, d_change, d_scratch;
};

} // namespace gr::mrimci
