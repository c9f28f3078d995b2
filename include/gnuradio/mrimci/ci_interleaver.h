#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Trades imaginary parts between the carriers of each subblock, if the scheme does so.
 */
class ci_interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ci_interleaver>;
    static sptr make(const link_settings& settings = {});
};

} // namespace gr::mrimci
