#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * A frame's samples to the carriers of its payload symbols, and the channel on each.
 */
class channel_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_estimator>;
    static sptr make(const link_settings& settings = {});
};

} // namespace gr::mrimci
