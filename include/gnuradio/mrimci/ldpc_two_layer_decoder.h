// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/link_settings.h>
#include <gnuradio/mrimci/modulation/subblock_detector.h>

#include <map>

namespace gr::mrimci {

/*!
 * Demaps and decodes coded frames, descrambles them and checks their CRC.
 *
 * Inputs: the received carriers y and their channel h, subblock after subblock.
 * Tags: "packet_len", "frame" and "noise_var", on a frame's first item.
 * Output, optional: the payloads' bytes, tagged with "packet_len" and "sequence".
 * Messages: good payloads leave on "pdus", and every frame's report on "frames".
 */
class MRIMCI_API ldpc_two_layer_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_two_layer_decoder>;

    /*!
     * \param settings the same in every stage
     * \param iterations of the LDPC decoder, at most
     * \param keep_bad whether the byte stream keeps its place: bad payloads leave as
     *        decoded and lost ones as zeros, with their "status" in a tag
     * \param detector a function of your own, in place of the demapper
     */
    static sptr make(const link_settings& settings, int iterations = default_iterations,
                     bool keep_bad = false, const subblock_detector& detector = {});

    //! frames_ok, frames_bad, frames_lost, bytes_ok and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
