#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Channel bits to subblocks, before coordinate interleaving. Given payloads instead,
 * it first does what ldpc_two_layer_encoder does.
 */
class im_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<im_mapper>;
    static sptr make(const link_settings& settings = {}, int payload_len = 1000);
};

} // namespace gr::mrimci
