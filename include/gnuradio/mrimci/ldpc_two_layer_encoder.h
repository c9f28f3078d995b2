// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Adds a CRC to each payload, scrambles it and applies the settings' code, if any.
 *
 * Input: payloads, as bytes or on the message port "pdus".
 * Output: the channel bits, one per byte, subblock after subblock.
 * Tags: "packet_len" and "frame", on a frame's first item.
 */
class MRIMCI_API ldpc_two_layer_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_two_layer_encoder>;

    //! \param settings the same in every stage
    //! \param payload_len the bytes per frame, if the input has no "packet_len" tags
    static sptr make(const link_settings& settings = {}, int payload_len = 1000);
};

} // namespace gr::mrimci
