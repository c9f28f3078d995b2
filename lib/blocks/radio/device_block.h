// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks inside mrimci.radio_sink and radio_source, around a driver's own block.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

#include <functional>
#include <map>

namespace gr::mrimci {

//! What the blocks must know of a device and its driver.
struct device_traits {
    double rate = 0;  //!< of the device's samples
    double shift = 0; //!< Hz from the band's centre to that of the device's samples

    // Of a sink.
    //! Whether it has bursts, a clock and reports, as UHD's have.
    bool timed = false;
    //! Whether the driver passes a buffer on at the very sample that fills it.
    bool exact_buffers = false;
    //! Seconds, at most, from passing a buffer on until it begins to leave.
    double latency = 0;
    //! Samples, at most, that the driver and the device hold together; 0 if unknown.
    size_t capacity = 0;

    // Of a source.
    bool reports_overflows = true;
    //! Whether its time tags count samples, so that their jumps are samples lost.
    bool has_sample_clock = true;
};

//! Called in the block's thread. They report a failure with device_block::fail().
struct device_handlers {
    std::function<void()> before_start, after_start;
    std::function<void(const pmt::pmt_t&)> command;
};

/*!
 * Complex samples at the link's rate, one stream for each channel of the device. If the
 * device fails, the block ends and failure() says why. The port "status" gets
 * statistics() at each poll(), with "gain", and "failure" once there is one. A counter
 * that the driver cannot supply is NaN.
 */
class MRIMCI_API device_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<device_block>;

    /*!
     * Follows the tags tx_sob, tx_eob and tx_time, and stops only when the device has
     * sent the last sample. It counts samples_sent, samples_clipped (on all channels),
     * underruns, packets_dropped, packets_late, and times_ignored: tx_time tags that the
     * device cannot follow.
     */
    static sptr make_sink(const gr::block_sptr& device, double link_rate,
                          const device_traits& traits);

    //! It counts overflows and samples_lost, and has level_meter's figures of the time
    //! between the last two polls. frames_heard sums what a receiver has told its port
    //! "stats", and is NaN until then.
    static sptr make_source(const gr::block_sptr& device, double link_rate,
                            const device_traits& traits);

    //! The block owns the handlers, so what they hold lives as long as it does.
    virtual void set_handlers(device_handlers handlers) = 0;

    //! To be called a few times a second, from any thread.
    virtual void poll() = 0;
    virtual std::map<std::string, double> statistics() = 0;
    virtual bool starting() const = 0;
    virtual bool running() const = 0;

    //! Empty while all is well.
    virtual std::string failure() const = 0;
    //! For a failure that was found outside. Only the first is kept.
    virtual void fail(const std::string& cause) = 0;

    // Only while it is not running.
    //! Lets go of the block of a driver that has failed.
    virtual void release_device() = 0;
    //! Takes a block like the first, and forgets the failure.
    virtual void replace_device(const gr::block_sptr& device) = 0;
    virtual void replace_failure(const std::string& cause) = 0;

    // For any thread.
    //! The device's gain in dB, for the port "status".
    virtual void note_gain(double gain) = 0;
    //! Makes a sink end as soon as it is between two frames.
    virtual void end_between_frames() {}
    //! The device's time minus that of the host's monotonic clock, in seconds.
    virtual void set_clock_offset(double /*seconds*/) {}
    //! Tells a source when a retune begins and ends, as its tags look like an overflow's.
    virtual void set_retuning(bool /*retuning*/) {}
};

} // namespace gr::mrimci
