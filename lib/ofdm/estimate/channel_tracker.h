// SPDX-License-Identifier: GPL-3.0-or-later
// Turns one antenna's frame into carriers, with the channel and the noise on each.
#pragma once

#include "ofdm/combine/combiner.h"
#include "ofdm/estimate/clock_drift.h"
#include "ofdm/estimate/motion_model.h"
#include "ofdm/estimate/noise_map.h"
#include "ofdm/estimate/phase_tracker.h"
#include "ofdm/estimate/training_reader.h"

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
 * Works through a frame in stretches of up to 128 payload symbols. The training of a
 * stretch sets its FFT window, which so follows the sample clock. It is smoothed across
 * the carriers, and then averaged if the channel holds still, or else interpolated in
 * time. The pilots add the common phase of each symbol.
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
    const band& response() const { return d_time_varying ? d_snapshots[0].fit : d_mean; }
    const delay_profile& profile() const { return d_reader.profile(); }
    double profile_centre() const { return d_reader.profile_centre(); }

private:
    static constexpr size_t longest_stretch = 128;

    void begin_stretch();
    float smooth_snapshots();
    void align_phases();
    void weight_pilots();
    void choose_motion(float noise);
    void set_interpolator(const motion_model& motion, float noise);
    float pilot_error(bool time_varying);
    channel_model static_model(size_t symbol);
    channel_model interpolated_model(size_t symbol);
    channel_model fit_model(bool time_varying, size_t symbol, size_t symbols);
    void track_phases();
    bool outruns_training(float noise) const;
    bool end_verified() const;
    size_t position(size_t symbol) const
    {
        return d_shape.payload_position(d_first + symbol);
    }

    const numerology& d_grid;
    const port_plan& d_plan;
    training_reader d_reader;
    clock_drift d_clock;
    channel_smoother d_smoother;
    pilot_table d_pilots;
    wiener_interpolator d_wiener;
    noise_map d_noise;

    // The frame.
    frame_shape d_shape{};
    const float* d_loss = nullptr;
    size_t d_segment = 0;
    phase_tracker d_phase;
    channel_summary d_sums;

    // The stretch. Its symbols count from d_first.
    size_t d_first = 0, d_symbols = 0;
    std::vector<channel_snapshot> d_snapshots;
    size_t d_count = 0;
    std::vector<double> d_aligned_phases;
    band d_mean;
    float d_change = 0; //!< of the snapshots about their mean, relative to their power
    bool d_time_varying = false;
    float d_signal = 0;
    float d_noise_gain = 0; //!< the share of the noise that smoothing leaves
    double d_doppler = 0;
    double d_middle = 0;
    double d_slope = 0; //!< radians per carrier, at d_middle
    double d_drift = 0; //!< its change per symbol
    aligned_vector<cfloat> d_carriers;
    std::vector<cfloat> d_phasors, d_pilot_sums;
    std::vector<tap_weights> d_weights;
    std::vector<float> d_errors;
    std::vector<pilot_residual> d_residuals;

    // The segment.
    band d_ramp, d_ramp_step;
    aligned_vector<cfloat> d_channels;
    aligned_vector<float> d_variances;
};

} // namespace gr::mrimci
