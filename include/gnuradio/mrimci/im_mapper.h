// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Maps bits to subblocks, before coordinate interleaving.
 *
 * Input: the bits of an ldpc_two_layer_encoder, one per byte. Given payloads instead, as
 * bytes or on the message port "pdus", it first does the encoder's work.
 * Output: complex carriers, subblock after subblock.
 * Tags: "packet_len" and "frame", on a frame's first item.
 */
class MRIMCI_API im_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<im_mapper>;

    /*!
     * \param settings the same in every stage
     * \param payload_len the bytes per frame, if the input has no "packet_len" tags
     * \param framed if false, the input is a bare stream of bits, one per byte. There are
     *        then no frames, tags, CRC, scrambling or code.
     */
    static sptr make(const link_settings& settings = {}, int payload_len = 1000,
                     bool framed = true);
};

} // namespace gr::mrimci
