// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * Follows a detector block of your own: it decodes that block's bits or LLRs with the
 * settings' code, if there is one, descrambles them and checks their CRC.
 *
 * Input: one item for each channel bit, subblock after subblock.
 * Tags: the deallocator's "packet_len" and "frame" must be on a frame's first item. The
 * value of "packet_len" is not used, so GNU Radio's own tag propagation will do.
 * Output, optional: the payloads' bytes, tagged with "packet_len" and "sequence".
 * Messages: good payloads leave on "pdus", and every frame's report on "frames".
 */
class MRIMCI_API payload_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<payload_decoder>;

    /*!
     * \param settings the same as in every stage
     * \param llrs whether the input is LLRs, as floats that are positive for 0, or else
     *        one bit per byte
     * \param iterations of the LDPC decoder, at most
     * \param keep_bad whether the byte stream keeps its place: bad payloads leave as
     *        decoded and lost ones as zeros, with their "status" in a tag
     */
    static sptr make(const link_settings& settings = {}, bool llrs = true,
                     int iterations = default_iterations, bool keep_bad = false);

    //! frames_ok, frames_bad, frames_lost, bytes_ok and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
