// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

#include <map>

namespace gr::mrimci {

/*!
 * Gives back the PDUs of an erasure_encoder, or of `mrimci tx --live`: in order, once,
 * and whole. After a loss it waits for parity no longer than the sender's delay.
 *
 * Message input "pdus": a receiver's PDUs. Those of other kinds are counted and ignored.
 * Message output "pdus": the packets, without metadata.
 */
class MRIMCI_API erasure_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<erasure_decoder>;

    static sptr make();

    //! packets, bytes, parts, parts_rebuilt, parts_lost, joined_at, streams,
    //! frames_foreign and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
