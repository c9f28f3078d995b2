#pragma once

#include <gnuradio/block.h>

namespace gr::mrimci {

/*!
 * Bits, one per byte, to a stream for each antenna and a last one of mirror states.
 */
class space_time_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<space_time_encoder>;
    static sptr make(const std::string& scheme = "ciod-mbm1");
};

} // namespace gr::mrimci
