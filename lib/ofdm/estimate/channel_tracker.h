// SPDX-License-Identifier: GPL-3.0-or-later
// Turns one antenna's frame into carriers, with the channel and the noise on each.
#pragma once

#include "ofdm/combine/combiner.h"
#include "ofdm/estimate/common_phase.h"

namespace gr::mrimci {

//! Means over the payload. Powers are per carrier.
struct channel_summary {
    double signal = 0;
    double noise = 0;           //!< with distortion, and the signal that cleaning took
    double interference = 0;    //!< narrowband, and left by cleaning
    double residual_offset = 0; //!< in subcarriers
    double clock_error = 0;     //!< positive when the receiver's sample clock is fast
    double doppler = 0;         //!< in subcarriers
    //! Whether the last training and pilots matched, which another frame in their place
    //! would not.
    bool end_verified = false;
    //! The most by which a stretch's snapshots differed, relative to their power.
    float largest_change = 0;
};

/*!
 * Works through a frame in stretches, each in these steps:
 *
 *   step                     reads                   gives
 *   training_fitter          training symbols        training_fit, and the FFT window
 *   training_reader          payload symbols         their carriers, and a pilot_table
 *   channel_interpolator     the fit, the pilots     the channel of any symbol
 *   estimate_common_phases   those, and the noise    common_phases
 *   noise_map                what all that leaves    each carrier's noise
 */
class channel_tracker
{
public:
    //! Another frame may begin this many symbols before the end and escape end_verified.
    static constexpr size_t unchecked_end = 3;

    channel_tracker(const numerology& grid, const port_plan& plan);

    //! \param known the preamble and header symbols
    void start(const frame_samples& frame, const frame_shape& shape,
               const std::vector<band>& known);
    //! The first symbol of the next segment, after which the others follow in memory.
    //! They stay valid until the next call.
    antenna_symbol next_segment();
    channel_summary summary() const;

    //! Of the latest stretch: a band for each port, centred on delay zero.
    const band& response() const
    {
        return d_channel.filters() ? d_fit.snapshots[0].fit : d_fit.mean;
    }
    const delay_profile& profile() const { return d_reader.profile(); }
    double profile_centre() const { return d_reader.profile_centre(); }

private:
    //! Of a stretch's channel estimate.
    struct levels {
        float signal;     //!< its power per carrier
        float noise_gain; //!< the share of the training's noise that it holds
    };

    void begin_stretch();
    void read_payload();
    levels model_channel();
    void measure_carrier_noise(const levels& estimate);
    void weight_pilots();
    bool outruns_training(float signal) const;
    void add_to_summary(float signal);
    bool end_verified() const;

    const numerology& d_grid;
    const port_plan& d_plan;

    // The steps.
    training_reader d_reader;
    training_fitter d_fitter;
    pilot_table d_pilots;
    channel_interpolator d_channel;
    phase_tracker d_phase_tracker;
    noise_map d_noise;
    sender_image d_image;

    // The frame.
    const float* d_loss = nullptr;
    size_t d_segment = 0;
    channel_summary d_sums;

    // The stretch.
    stretch d_part;
    training_fit d_fit;
    aligned_vector<cfloat> d_carriers;
    common_phases d_phases;

    // The segment.
    aligned_vector<cfloat> d_channels;
    aligned_vector<float> d_variances;
};

} // namespace gr::mrimci
