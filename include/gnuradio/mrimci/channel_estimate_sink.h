#pragma once

#include <gnuradio/block.h>

namespace gr::mrimci {

/*!
 * The channel of the latest frame, from a receiver's frame reports.
 */
class channel_estimate_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_estimate_sink>;

    //! \param path a .npy file to record every estimate in, if not empty
    static sptr make(const std::string& path = "");

    //! How many estimates have arrived.
    virtual uint64_t frames() const = 0;
    // frame_report explains these.
    virtual std::vector<gr_complex> response() const = 0;
    virtual std::vector<float> delay_profile() const = 0;
    virtual std::vector<gr_complex> equalized() const = 0;
    virtual double snr_db() const = 0;
    virtual double level_db() const = 0;
    virtual double carrier_offset() const = 0;
    virtual double clock_ppm() const = 0;
};

} // namespace gr::mrimci
