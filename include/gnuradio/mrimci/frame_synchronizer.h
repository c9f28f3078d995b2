#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Finds frames, reads their headers, and passes their samples on without DC or carrier
 * offset.
 */
class frame_synchronizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_synchronizer>;
    static sptr make(const link_settings& settings = {}, double max_offset = 4);
};

} // namespace gr::mrimci
