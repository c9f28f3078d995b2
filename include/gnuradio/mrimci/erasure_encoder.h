// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * Adds Reed-Solomon parity to PDUs, so that an erasure_decoder or `mrimci rx` can
 * rebuild lost ones on a one-way link. Each PDU leaves at once, and parity follows.
 *
 * Message input "pdus": PDUs of up to 65535 bytes. Their metadata is not carried.
 * Message output "pdus": payloads of the kind "stream", for a transmitter.
 */
class MRIMCI_API erasure_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<erasure_encoder>;

    /*!
     * \param settings the transmitter's, which give the time that a frame takes
     * \param samp_rate the link's samples per second
     * \param redundancy parity frames per frame of data, 0 to 10; more if they are few
     * \param max_delay seconds within which a loss is repaired
     * \param payload_len bytes of data per frame; a longer PDU is cut into equal parts
     */
    static sptr make(const link_settings& settings = {}, double samp_rate = 1.92e6,
                     double redundancy = 0.25, double max_delay = 0.14,
                     int payload_len = 1000);

    //! Seconds within which a loss is repaired: max_delay, unless one frame's parity
    //! takes longer.
    virtual double repair_delay() const = 0;
    //! packets, bytes, parts, parity_frames and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
