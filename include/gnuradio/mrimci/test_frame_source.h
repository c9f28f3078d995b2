// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mrimci/api.h>
#include <gnuradio/sync_block.h>

namespace gr::mrimci {

/*!
 * Payloads that follow from their sequence numbers, so that a ber_monitor can check them.
 *
 * Output: bytes, for a transmitter or the first of the stages.
 * Tags: "packet_len" and "sequence", on each payload's first byte.
 */
class MRIMCI_API test_frame_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<test_frame_source>;

    /*!
     * \param payload_len bytes per frame, 1 to 65535
     * \param frames how many to send; 0 for no end
     * \param first_sequence the number of the first
     */
    static sptr make(int payload_len = 1000, int64_t frames = 0,
                     int64_t first_sequence = 0);
};

} // namespace gr::mrimci
