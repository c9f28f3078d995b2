// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>
#include <gnuradio/mrimci/modulation/subblock_detector.h>

#include <map>

namespace gr::mrimci {

/*!
 * Decides the bits of uncoded frames, descrambles them and checks their CRC.
 *
 * Inputs: the received carriers y and their channel h, subblock after subblock.
 * Tags: "packet_len" and "frame" on a frame's first item, and for "llr" also "noise_var".
 * Output, optional: the payloads' bytes, tagged with "packet_len" and "sequence".
 * Messages: good payloads leave on "pdus", and every frame's report on "frames".
 */
class MRIMCI_API detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<detector>;

    /*!
     * \param settings the same in every stage
     * \param detector "ml", "maxlog", "llr" or "exhaustive"
     * \param framed if false, the inputs are bare streams, and the only output is one bit
     *        per byte. There are then no frames, tags, CRC, scrambling or code.
     * \param keep_bad whether the byte stream keeps its place: bad payloads leave as
     *        decoded and lost ones as zeros, with their "status" in a tag
     * \param llrs whether a bare stream gives max-log LLRs, as floats. Positive means 0.
     * \param noise_var per carrier, for a bare stream's LLRs or "llr" detector
     * \param own_detector takes the built-in one's place. In Python, give the function as
     *        `detector`.
     */
    static sptr make(const link_settings& settings = {},
                     const std::string& detector = "ml", bool framed = true,
                     bool keep_bad = false, bool llrs = false, double noise_var = 0,
                     const subblock_detector& own_detector = {});

    //! Has no effect on frames, which bring their own.
    virtual void set_noise_var(double /*noise_var*/) {}

    //! frames_ok, frames_bad, frames_lost, bytes_ok and dropped. Empty on a bare stream.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
