// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Makes a frame of OFDM symbols: it adds the preamble, the header and the training, and
 * applies the inverse FFT and the cyclic prefix.
 *
 * Input: fft_len carriers per payload symbol, from -fft_len/2 up.
 * Output: complex samples, each frame as one burst.
 * Tags: "packet_len" and "frame" are needed on a frame's first item. A burst has
 * "packet_len", "tx_sob" and any "tx_time" on its first sample, and "tx_eob" on its last.
 */
class MRIMCI_API frame_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_modulator>;

    /*!
     * \param settings the same in every stage
     * \param gap zeros after each frame, besides its own tail
     * \param backoff_db the mean power below a full-scale tone
     * \param waveform shaping, papr and oversample
     */
    static sptr make(const link_settings& settings = {}, int gap = 0,
                     double backoff_db = default_backoff_db,
                     const waveform_options& waveform = {});
};

} // namespace gr::mrimci
