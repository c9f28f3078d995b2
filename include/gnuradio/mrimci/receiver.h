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
 * The whole receiver. It needs no AGC or DC blocker in front.
 *
 * Inputs: a stream of complex samples for each antenna, whose rx_time and rx_rate tags
 * show overflows, and the message port "settings", which takes a scheme string or a
 * dictionary with the keys scheme and code.
 *
 * Outputs, all optional:
 * - a stream of the good payloads' bytes, tagged with packet_len and sequence;
 * - "pdus", the good payloads with their reports;
 * - "frames", a report on every frame, good or not, with the fields of frame_report;
 * - "stats", the statistics, ten times a second.
 */
class MRIMCI_API receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;

    /*!
     * \param settings those to follow. They must share FFT size, prefix and carriers.
     * \param detector for uncoded frames: "ml", "maxlog", "llr" or "exhaustive"
     * \param iterations of the LDPC decoder, at most
     * \param max_offset the widest carrier offset to search, in subcarriers
     * \param threads above 1, frames are decoded in the background
     * \param antennas 1 to 4, which share an oscillator and a sample clock
     * \param keep_bad whether the byte stream keeps its place: bad payloads then leave as
     *        decoded and lost ones as zeros, with their status in a tag
     * \param own_detector takes the built-in one's place. In Python, give the function as
     *        `detector`.
     */
    static sptr make(const std::vector<link_settings>& settings = {link_settings()},
                     const std::string& detector = "ml",
                     int iterations = default_iterations, double max_offset = 4,
                     int threads = 1, int antennas = 1, bool keep_bad = false,
                     const subblock_detector& own_detector = {});

    //! Changes the schemes and codes to follow.
    virtual void set_settings(const std::vector<link_settings>& settings) = 0;
    //! frames_ok, frames_bad, frames_lost, frames_other, headers_failed, bytes_ok,
    //! samples, overflows, samples_lost and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
