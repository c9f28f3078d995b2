// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Transforms a frame's payload symbols, and estimates the channel and the noise.
 *
 * Input: one frame's samples after another, from a frame_synchronizer.
 * Outputs: the received carriers y and their channel h, fft_len of each per payload
 * symbol, from -fft_len/2 up. Where the noise is uneven, both are scaled to make it
 * white.
 * Tags: "packet_len" and "frame" are needed on a frame's first item. They are passed on,
 * with "noise_var", the noise variance per carrier.
 * Messages: each frame's report leaves on "frames", with its channel estimate.
 */
class MRIMCI_API channel_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_estimator>;
    //! \param settings the same in every stage
    static sptr make(const link_settings& settings = {});
};

} // namespace gr::mrimci
