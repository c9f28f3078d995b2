#pragma once

#include <gnuradio/sync_decimator.h>

namespace gr::mrimci {

/*!
 * Emulates RF mirrors and flat Rayleigh fading. Takes a space_time_encoder's streams,
 * and gives one vector of received samples and one of gains per block.
 */
class mirror_channel : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<mirror_channel>;
    static sptr make(const std::string& scheme = "ciod-mbm1", double snr_db = 20,
                     int64_t seed = 0);

    virtual void set_snr_db(double snr_db) = 0;
};

} // namespace gr::mrimci
