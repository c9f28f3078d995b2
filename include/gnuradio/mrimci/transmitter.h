// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * The whole transmitter: PDUs or bytes in, frames of samples out.
 *
 * Ports:
 * - bytes in, optional: payloads, cut by their "packet_len" tags, or else every
 *   payload_len bytes
 * - "pdus" in: payloads of 1 to 65535 bytes
 * - "settings" in: a scheme string, or a dictionary with the keys "scheme" and "code"
 * - complex out, one for each transmit port of the settings: the frames
 *
 * A PDU's dictionary, or the tags on a payload's first byte, may give "sequence", "kind"
 * and "tx_time". Each frame is a burst, with the tags "packet_len", "tx_sob" and any
 * "tx_time" on its first sample, and "tx_eob" on its last. With crest-factor reduction,
 * the tag "backoff_db" gives each frame's level.
 */
class MRIMCI_API transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    /*!
     * \param settings the scheme, the code and the carriers
     * \param payload_len the bytes per frame, if the input has no "packet_len" tags
     * \param gap zeros after each frame, besides its own tail
     * \param continuous no bursts and no tags: zeros fill the pauses
     * \param backoff_db the mean power below a full-scale tone
     * \param lead_in zeros at the start of each burst, for an amplifier to settle
     * \param max_backlog seconds after which a waiting PDU is dropped; 0 keeps all
     * \param waveform shaping, papr and oversample
     */
    static sptr make(const link_settings& settings = {}, int payload_len = 1000,
                     int gap = 0, bool continuous = false,
                     double backoff_db = default_backoff_db, int lead_in = 0,
                     double max_backlog = 0, const waveform_options& waveform = {});

    //! Takes effect from the next frame. The number of ports cannot change.
    virtual void set_settings(const link_settings& settings) = 0;
    //! frames, bytes, samples, clipped, dropped and times_ignored.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
    //! The same, of the frames that lie wholly before this recent sample of the output.
    virtual std::map<std::string, uint64_t> statistics_until(uint64_t sample) const = 0;
    //! Seconds for which the oldest PDU that the next block has not taken has waited.
    virtual double backlog() const = 0;
};

} // namespace gr::mrimci
