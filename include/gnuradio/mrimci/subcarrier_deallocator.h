// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Undoes the block interleaver, and drops the pilots and the empty carriers.
 *
 * Inputs: the received carriers y and their channel h, fft_len of each per OFDM symbol,
 * from -fft_len/2 up.
 * Outputs: y and h, subblock after subblock. A Zadoff-Chu sequence becomes part of h.
 * Tags: "packet_len" and "frame" are needed on a frame's first item, and passed on.
 */
class MRIMCI_API subcarrier_deallocator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subcarrier_deallocator>;

    //! \param settings the same in every stage
    //! \param framed if false, it works on a bare stream, and needs no tags
    static sptr make(const link_settings& settings = {}, bool framed = true);
};

} // namespace gr::mrimci
