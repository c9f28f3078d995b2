// SPDX-License-Identifier: GPL-3.0-or-later
// Lowers the skirts of a frame's spectrum, and raises its sample rate.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

/*!
 * Shaping is a short raised-cosine crossfade between symbols, then a low-pass filter.
 * That filter is so short that it droops at the band's edges, and the carriers are raised
 * there beforehand. Oversampling is polyphase interpolation. Each frame is filtered
 * alone, and grows by the filters' length, so a burst has no sharp edge.
 */
class spectral_shaper
{
public:
    //! Throws if the carriers leave no guard band.
    spectral_shaper(const numerology& grid, bool shaping, size_t oversample);

    //! What each symbol's carriers must be multiplied by.
    const band& pre_emphasis() const { return d_pre_emphasis; }
    size_t output_size(size_t frame_samples) const;

    //! Where to write a frame. It must end in at least a prefix's length of zeros.
    cfloat* input(size_t frame_samples);
    //! Returns output_size() samples, which stay valid until the next input().
    const cfloat* run(size_t symbols);

private:
    //! Samples between zeros, as much as a filter of that length reads.
    class padded_frame
    {
    public:
        cfloat* start(size_t samples, size_t filter_length);
        cfloat* data() { return &d_samples[d_lead]; }

    private:
        std::vector<cfloat> d_samples;
        size_t d_lead = 0;
    };

    void design_shaping(double edge, double transition);
    void design_interpolation(double edge, double transition);
    void crossfade(size_t symbols);
    const cfloat* interpolate(const cfloat* in, size_t count);

    const numerology& d_grid;
    size_t d_oversample;
    std::vector<float> d_fade_in;
    std::vector<float> d_taps{1};
    std::vector<std::vector<float>> d_phases{{1}}; //!< of the interpolator
    band d_pre_emphasis;

    size_t d_frame_samples = 0;
    padded_frame d_input, d_shaped;
    std::vector<cfloat> d_phase_output, d_output;
};

} // namespace gr::mrimci
