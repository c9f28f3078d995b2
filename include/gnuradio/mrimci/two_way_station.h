// SPDX-License-Identifier: GPL-3.0-or-later
// One end of a two-way link that repeats lost packets and picks its own scheme.
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * Two of these, each sending on its own frequency, carry packets in order and once.
 * It runs in real time by the computer's clock, and needs no throttle.
 *
 * Stream input: the radio's samples. Stream output: samples for the radio, as bursts
 * with the tags packet_len, tx_sob and tx_eob, unless it is continuous.
 *
 * Message input "send": PDUs of 1 to 65,535 bytes. Their metadata is not carried.
 * Message outputs:
 * - "received": the peer's packets, as PDUs.
 * - "given_up": our packets that were dropped or never confirmed, as PDUs.
 * - "stats": statistics() with "time", "scheme" and "code", ten times a second.
 * - "frames" and "receiver_stats": the ports "frames" and "stats" of its receiver.
 */
class MRIMCI_API two_way_station : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<two_way_station>;

    static constexpr double default_max_delay = 0.06, default_timeout = 2;

    /*!
     * \param address, peer 0 to 255, and swapped at the other station
     * \param samp_rate of the link and of the input, in samples per second
     * \param ladder the schemes and codes to pick from, the same at both stations.
     *        Empty for the default ladder.
     * \param max_delay seconds that a packet may wait for its turn before it is dropped
     * \param timeout seconds after which a packet that is not confirmed is given up
     * \param continuous whether zeros fill the pauses between frames
     * \param backoff_db as for the transmitter
     * \param detector, iterations, max_offset, threads as for the receiver
     * \param waveform shaping, papr and oversample, which raises the output's rate alone
     */
    static sptr make(int address = 1, int peer = 2, double samp_rate = 1.92e6,
                     const std::vector<link_settings>& ladder = {},
                     double max_delay = default_max_delay,
                     double timeout = default_timeout, bool continuous = false,
                     double backoff_db = default_backoff_db,
                     const std::string& detector = "ml",
                     int iterations = default_iterations, double max_offset = 4,
                     int threads = 1, const waveform_options& waveform = {});

    //! docs/two-way.md lists the keys.
    virtual std::map<std::string, double> statistics() const = 0;
};

} // namespace gr::mrimci
