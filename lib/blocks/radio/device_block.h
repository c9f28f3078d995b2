// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks inside mrimci.radio_sink and radio_source, around a driver's own block.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

#include <map>

namespace gr::mrimci {

/*!
 * Complex samples at the link's rate, one stream for each channel of the device. If the
 * device fails, the block ends and failure() says why. The port "status" gets
 * statistics() at each poll(), and with them "failure" once there is one.
 */
class MRIMCI_API device_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<device_block>;

    /*!
     * Follows the tags tx_sob, tx_eob and tx_time, and stops only when the device has
     * sent the last sample. It counts samples_sent, underruns, packets_dropped,
     * packets_late, and times_ignored: tx_time tags that the device cannot follow.
     *
     * \param timed whether the device has bursts, a clock and reports, as UHD's have
     */
    static sptr make_sink(const gr::block_sptr& device, double link_rate,
                          double device_rate, bool timed);

    //! It counts overflows and samples_lost, and has level_meter's figures of the time
    //! between the last two polls. frames_heard sums what a receiver has told its port
    //! "stats", and is NaN until then.
    static sptr make_source(const gr::block_sptr& device, double link_rate,
                            double device_rate);

    //! To be called a few times a second, from any thread.
    virtual void poll() = 0;
    virtual std::map<std::string, double> statistics() = 0;
    virtual bool running() const = 0;

    //! Empty while all is well.
    virtual std::string failure() const = 0;
    //! For a failure that was found outside. Only the first is kept.
    virtual void fail(const std::string& cause) = 0;

    //! Makes a sink end as soon as it is between two frames. For any thread.
    virtual void end_between_frames() {}
    //! The device's time minus that of the host's monotonic clock, in seconds.
    virtual void set_clock_offset(double /*seconds*/) {}
};

} // namespace gr::mrimci
