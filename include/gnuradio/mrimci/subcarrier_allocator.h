#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Subblocks to OFDM symbols of fft_len carriers, from -fft_len/2 up, with pilots.
 */
class subcarrier_allocator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subcarrier_allocator>;
    static sptr make(const link_settings& settings = {});
};

} // namespace gr::mrimci
