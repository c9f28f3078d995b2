#pragma once

#include <gnuradio/sync_interpolator.h>

namespace gr::mrimci {

/*!
 * A mirror_channel's two vectors to bits, one per byte.
 */
class space_time_detector : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<space_time_detector>;
    static sptr make(const std::string& scheme = "ciod-mbm1",
                     const std::string& detector = "ml");
};

} // namespace gr::mrimci
