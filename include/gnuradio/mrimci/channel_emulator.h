// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <limits>
#include <map>

namespace gr::mrimci {

/*!
 * A channel of the simulator, with calibrated noise, on a stream. It gives a cable the
 * fading of the air. A channel without Doppler is drawn anew for each burst.
 *
 * Ports:
 * - complex in, one for each transmit port of the settings
 * - complex out, one for each receive antenna of the channel, with the input's tags
 * - "command" in: a channel string, or a dictionary with "channel" or "snr_db"
 *
 * The tags "snr_db" and "backoff_db" change those values from their sample on. A burst
 * starts at the tag "tx_sob", or after 16 zeros.
 */
class MRIMCI_API channel_emulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_emulator>;

    /*!
     * \param channel awgn, taps, tdl, measured or link, with their keys, as in
     *        "tdl:model=EVA,doppler=70". Only from Python may it name a file.
     * \param snr_db per data subcarrier and antenna; infinite for no noise
     * \param settings the transmitter's, for its carriers and ports
     * \param samp_rate of the link, in samples per second, for delays and Doppler shifts
     * \param backoff_db the transmitter's, to which noise and interference are set
     * \param seed the same seed and input give the same output
     * \param fit_radio lowers the output until fades and noise fit within ±1, and counts
     *        what must still be clipped
     * \param oversample the transmitter's
     */
    static sptr make(const std::string& channel = "awgn",
                     double snr_db = std::numeric_limits<double>::infinity(),
                     const link_settings& settings = {}, double samp_rate = 1.92e6,
                     double backoff_db = default_backoff_db, int64_t seed = 0,
                     bool fit_radio = false, int oversample = 1);

    //! The number of antennas cannot change.
    virtual void set_channel(const std::string& channel) = 0;
    //! Takes effect at once.
    virtual void set_snr_db(double snr_db) = 0;
    //! The number of outputs.
    virtual int antennas() const = 0;
    //! clipped (I or Q values), and gain_db: by how much fit_radio lowers the output.
    virtual std::map<std::string, double> statistics() const = 0;
};

} // namespace gr::mrimci
