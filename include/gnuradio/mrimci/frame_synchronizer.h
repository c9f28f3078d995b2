// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Finds frames and reads their headers. It takes interference, DC, IQ imbalance and the
 * carrier offset out of their samples.
 *
 * Input: complex samples, at any level.
 * Output: each frame's samples, after cp_len + 4 earlier ones and before a few later
 * ones. These margins let the estimator move its FFT window.
 * Tags, on a frame's first item: "packet_len", and "frame" with its report. If there was
 * interference, "interference" and "loss" tell a channel_estimator what was taken out.
 * "sender_image" tells it the sender's IQ imbalance, if there is any.
 * Messages: frames that were cut off, or have other settings, are reported on "frames".
 */
class MRIMCI_API frame_synchronizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_synchronizer>;

    //! \param settings the same in every stage
    //! \param max_offset the widest carrier offset to search, in subcarriers
    static sptr make(const link_settings& settings = {}, double max_offset = 4);
};

} // namespace gr::mrimci
