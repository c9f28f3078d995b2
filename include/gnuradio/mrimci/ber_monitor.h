// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

#include <map>

namespace gr::mrimci {

/*!
 * Error rates of test frames, from a receiver's frame reports. Other payloads get a frame
 * error rate, and a BER before decoding.
 *
 * Message ports:
 * - "frames" in: a receiver's port of that name
 * - "reset" in: any message clears the counts
 * - "status" in: a radio source's port of that name, which gives the log its gain
 * - "stats" out: total(), and window() with the prefix "window_"
 */
class MRIMCI_API ber_monitor : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_monitor>;

    /*!
     * \param samp_rate the link's, which turns samples into seconds
     * \param window how many of the latest received frames window() covers
     * \param interval seconds of signal between messages, and between rows of the log
     * \param csv_path a log to append to, if not empty
     * \param by_settings whether a change of scheme or code clears the counts
     */
    static sptr make(double samp_rate = 1.92e6, int window = 100, double interval = 0.5,
                     const std::string& csv_path = "", bool by_settings = false);

    //! Since the start: ber, ber_all, fer, snr_db, goodput and the counts behind them.
    //! docs/measurement.md lists all. A rate of no trials is NaN.
    virtual std::map<std::string, double> total() const = 0;
    //! The same of the latest frames. Empty once none has come for half a second.
    virtual std::map<std::string, double> window() const = 0;
    //! Clears the counts.
    virtual void reset() = 0;
    //! The same of the frames since the last call.
    virtual std::map<std::string, double> lap() = 0;
    //! The radio's receive gain, for the log.
    virtual void set_gain(double gain_db) = 0;
};

} // namespace gr::mrimci
