// SPDX-License-Identifier: GPL-3.0-or-later
// The two stages that can start a transmit chain: each takes payloads.

#include <gnuradio/mrimci/im_mapper.h>
#include <gnuradio/mrimci/ldpc_two_layer_encoder.h>

#include "blocks/bare_stages.h"
#include "blocks/stage_block.h"
#include "link/format/payload_codec.h"
#include "support/bits.h"

namespace gr::mrimci {
namespace {

class payload_stage : public stage_block
{
protected:
    payload_stage(const link_settings& settings, int payload_len) : stage_block(settings)
    {
        accept_payloads(format().checked_length(
            in_range("payload_len", payload_len, 1, longest_payload)));
    }

    struct bit_planes {
        const uint8_t* bits;
        size_t subblocks;
        entries meta;
    };

    bit_planes encode(const packet& in)
    {
        frame_report report;
        const size_t subblocks = format().subblocks(format().checked_length(in.size));
        entries meta = timing_in(in.meta);
        const frame_kind kind = kind_in(in.meta);
        report.header = format().header(in.size, d_numbering.next(in.meta), kind);
        report.scheme = scheme().name();
        report.code = format().coding().code().name;
        meta.add(MRIMCI_KEY("frame"), report_to_dict(report));
        return {d_codec.encode(format().coding(), subblocks, report.header,
                               in.items<uint8_t>()),
                subblocks, meta};
    }

private:
    frame_numbering d_numbering;
    payload_codec d_codec;
};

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

class im_mapper_impl : public im_mapper, public payload_stage
{
public:
    im_mapper_impl(const link_settings& settings, int payload_len)
        : gr::block("im_mapper", optional_bytes(), streams<cfloat>()),
          payload_stage(settings, payload_len)
    {
    }

private:
    bit_planes read_bits(const packet& in)
    {
        const size_t subblocks = format().subblocks(
            report_of(in, &im_mapper_impl::channel_bits).header.length);
        check_bits(in.items<uint8_t>(), in.size);
        transpose(in.items<uint8_t>(), subblocks, scheme().bits(),
                  room_for(d_bits, in.size));
        return {d_bits.data(), subblocks, in.meta};
    }

    void process(const packet& in) override
    {
        const bit_planes frame = has_report(in) ? read_bits(in) : encode(in);
        const size_t size = frame.subblocks * scheme().subcarriers();
        scheme().modulate(frame.bits, frame.subblocks, room_for(d_planes, size));
        queue_packet(size, frame.meta);
        transpose(d_planes.data(), scheme().subcarriers(), frame.subblocks,
                  queued<cfloat>());
        // The core interleaves as it maps. Here that is the next stage's job.
        scheme().swap_coordinates(queued<cfloat>(), frame.subblocks);
    }

    std::vector<uint8_t> d_bits;
    std::vector<cfloat> d_planes;
};

} // namespace

ldpc_two_layer_encoder::sptr ldpc_two_layer_encoder::make(const link_settings& settings,
                                                          int payload_len)
{
    return gnuradio::make_block_sptr<ldpc_two_layer_encoder_impl>(settings, payload_len);
}

im_mapper::sptr im_mapper::make(const link_settings& settings, int payload_len,
                                bool framed)
{
    if (!framed)
        return make_bare_mapper(settings);
    return gnuradio::make_block_sptr<im_mapper_impl>(settings, payload_len);
}

} // namespace gr::mrimci
