#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Payloads to channel bits, subblock after subblock: CRC, scrambling and any code.
 */
class ldpc_two_layer_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_two_layer_encoder>;
    static sptr make(const link_settings& settings = {}, int payload_len = 1000);
};

} // namespace gr::mrimci
