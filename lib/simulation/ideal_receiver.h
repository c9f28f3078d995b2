// SPDX-License-Identifier: GPL-3.0-or-later
// A receiver that is told the timing, the channel and the power of all that disturbs it.
#pragma once

#include "link/format/payload_codec.h"
#include "ofdm/fft.h"
#include "simulation/link_channel.h"

namespace gr::mrimci {

//! A frame as it arrives. The pointers are to its first sample.
struct arriving_frame {
    frame_header header;
    const cfloat* samples;
    size_t stride;              //!< from one antenna's samples to the next's
    const cfloat* interference; //!< by itself, or null
    double noise_power;         //!< per sample
};

/*!
 * It has one gain per carrier and symbol, as the real receiver does. So echoes past the
 * prefix, and the leakage between carriers that motion causes, count as noise.
 */
class ideal_receiver
{
public:
    ideal_receiver(const frame_format& format, const channel_spec& spec,
                   link_channel& channel, decoder_options how, double backoff_db);

    frame_report receive(const arriving_frame& frame);

private:
    void place_window();
    size_t window_of(const frame_shape& shape, size_t symbol) const;
    void measure_variances(const arriving_frame& frame, const frame_shape& shape);
    void transform_channel(size_t window);

    const frame_format& d_format;
    const numerology& d_grid;
    const channel_spec& d_spec;
    link_channel& d_channel;
    decoder_options d_how;
    float d_gain; //!< of a carrier, through the transmitter and both transforms
    fft d_fft;
    payload_codec d_codec;

    size_t d_delay = 0;             //!< the first tap that the prefix covers
    std::vector<float> d_share;     //!< of each tap's symbol that lies in the FFT window
    double d_leakage = 0;           //!< as a share of the signal's power
    std::vector<float> d_variances; //!< of noise and interference, on each carrier
    std::vector<cfloat> d_taps;
    band d_y; //!< [antenna][carrier]
    band d_h; //!< [antenna][port][carrier]
    combiner d_combiner;
    frame_format::planes d_planes;
};

} // namespace gr::mrimci
