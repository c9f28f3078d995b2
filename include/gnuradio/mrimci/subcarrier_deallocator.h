#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * OFDM symbols and their channel to subblocks and theirs.
 */
class subcarrier_deallocator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subcarrier_deallocator>;
    static sptr make(const link_settings& settings = {});
};

} // namespace gr::mrimci
