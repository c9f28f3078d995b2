// SPDX-License-Identifier: GPL-3.0-or-later
// A channel in the time domain: a tapped delay line from each port to each antenna.
#pragma once

#include "simulation/delay_line.h"
#include "simulation/fading_paths.h"

namespace gr::mrimci {

//! Paths between two samples become several taps, by windowed-sinc interpolation.
//! For one thread at a time.
class link_channel
{
public:
    //! On an oversampled stream, the taps lie that many samples apart.
    explicit link_channel(const channel_spec& channel, size_t oversample = 1);

    //! The mean power of each tap.
    const std::vector<double>& profile() const { return d_profile; }
    size_t length() const { return d_profile.size(); }
    //! What pass() writes per antenna, for so many samples per port.
    size_t output_size(size_t samples) const;

    //! Starts a channel that is independent of the last.
    //! An endless one may move for longer than a frame.
    void draw(random_source& random, bool endless = false);
    //! Writes taps[antenna][port][delay], as they are at that sample of the output.
    void taps_at(double time, cfloat* taps);

    //! Adds sent[port][samples] to the output. Each antenna's is `stride` after the last.
    //! The channel starts from where it was drawn, and its echoes die away.
    void pass(const cfloat* sent, size_t samples, cfloat* received, size_t stride);
    //! The same for the next samples of a stream, which may be cut anywhere.
    void push(const cfloat* const* ports, size_t count, cfloat* received, size_t stride);

private:
    struct interpolator {
        size_t first_tap;
        std::vector<float> weights;
    };

    void place_paths();
    void start_interval();

    const channel_spec& d_channel;
    size_t d_pairs, d_oversample;
    fading_paths d_fading;
    std::vector<interpolator> d_interpolators; //!< one per path
    std::vector<double> d_profile;
    const cfloat* d_snapshot = nullptr;
    size_t d_interval = 0; //!< samples between two evaluations of a moving channel
    uint64_t d_time = 0;   //!< samples since the draw
    std::vector<delay_line> d_lines; //!< one per port
    std::vector<cfloat> d_taps, d_next_taps, d_slopes, d_silence;
};

} // namespace gr::mrimci
