// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

namespace gr::mrimci {

/*!
 * The channel of the latest frame, from a receiver's frame reports.
 *
 * Message ports:
 * - "frames" in: a receiver's port of that name
 * - "estimates" out: each report that it takes, without the payload
 */
class MRIMCI_API channel_estimate_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_estimate_sink>;

    /*!
     * \param path a .npy file to record the estimates in, if not empty
     * \param interval seconds from one estimate that it takes to the next; 0 takes all.
     *        The receiver then saves the time to describe the others.
     */
    static sptr make(const std::string& path = "", double interval = 0);

    //! How many estimates have arrived.
    virtual uint64_t frames() const = 0;
    //! [antenna][port][carrier], from -fft_len/2 up, with zero where none is sent.
    virtual std::vector<gr_complex> response() const = 0;
    //! Mean power by delay, from -fft_len/2 up. Zero is the middle of the paths.
    virtual std::vector<float> delay_profile() const = 0;
    //! The first symbols' carriers over their channel: fft_len values a symbol.
    virtual std::vector<gr_complex> equalized() const = 0;
    //! Per subcarrier and antenna.
    virtual double snr_db() const = 0;
    //! The frame's mean power, relative to a full-scale tone.
    virtual double level_db() const = 0;
    //! In subcarriers.
    virtual double carrier_offset() const = 0;
    //! Positive when the receiver's sample clock is fast.
    virtual double clock_ppm() const = 0;
    //! The largest Doppler shift, in subcarriers.
    virtual double doppler() const = 0;
    //! Relative to the signal; minus infinity if none was found.
    virtual double interference_db() const = 0;

    virtual size_t antennas() const = 0;
    virtual size_t ports() const = 0;
};

} // namespace gr::mrimci
