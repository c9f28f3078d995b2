// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Spreads each subblock over the band with the block interleaver, and adds the pilots.
 *
 * Input: complex carriers, subblock after subblock.
 * Output: fft_len carriers per OFDM symbol, from -fft_len/2 up.
 * Tags: "packet_len" and "frame" are needed on a frame's first item, and passed on.
 */
class MRIMCI_API subcarrier_allocator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subcarrier_allocator>;

    //! \param settings the same in every stage
    //! \param framed if false, it works on a bare stream, and needs no tags
    static sptr make(const link_settings& settings = {}, bool framed = true);
};

} // namespace gr::mrimci
