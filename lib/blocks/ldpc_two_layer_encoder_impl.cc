// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/ldpc_two_layer_encoder.h>

#include "blocks/common/payload_stage.h"

namespace gr::mrimci {
namespace {

class ldpc_two_layer_encoder_impl : public ldpc_two_layer_encoder, public payload_stage
{
public:
    ldpc_two_layer_encoder_impl(const link_settings& settings, int payload_len)
        : gr::block("ldpc_two_layer_encoder", optional_bytes(), streams<uint8_t>()),
          payload_stage(settings, payload_len)
    {
    }

private:
    void process(const packet& in) override
    {
        const bit_planes frame = encode(in);
        queue_packet(frame.subblocks * scheme().bits(), frame.meta);
        transpose(frame.bits, scheme().bits(), frame.subblocks, queued<uint8_t>());
    }
};

} // namespace

ldpc_two_layer_encoder::sptr ldpc_two_layer_encoder::make(const link_settings& settings,
                                                          int payload_len)
{
    return gnuradio::make_block_sptr<ldpc_two_layer_encoder_impl>(settings, payload_len);
}

} // namespace gr::mrimci
