// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/im_mapper.h>
#include <gnuradio/mrimci/modulation/scheme.h>

#include "blocks/common/bare_stage.h"
#include "blocks/common/payload_stage.h"
#include "support/bits.h"

namespace gr::mrimci {
namespace {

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

class bare_mapper : public im_mapper, public grouped_block
{
public:
    explicit bare_mapper(const link_settings& settings)
        : gr::block("im_mapper", streams<uint8_t>(), streams<cfloat>()),
          d_modem(make_modem(settings.scheme)), d_scheme(settings.scheme)
    {
        set_groups(d_modem->bits(), d_modem->subcarriers());
    }

private:
    void convert(size_t subblocks, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const auto* bytes = static_cast<const uint8_t*>(inputs[0]);
        const size_t count = subblocks * d_modem->bits();
        // As in GNU Radio's own blocks, the lowest bit of a byte is the bit.
        std::transform(bytes, bytes + count, room_for(d_bits, count),
                       [](uint8_t byte) { return byte & 1; });
        d_scheme.modulate(d_bits.data(), subblocks, carriers_out(outputs[0]));
        // The core interleaves as it maps. Here that is the next stage's job.
        d_modem->swap_coordinates(carriers_out(outputs[0]), subblocks);
    }

    modem_ptr d_modem;
    scheme d_scheme;
    std::vector<uint8_t> d_bits;
};

} // namespace

im_mapper::sptr im_mapper::make(const link_settings& settings, int payload_len,
                                bool framed)
{
    if (!framed)
        return gnuradio::make_block_sptr<bare_mapper>(settings);
    return gnuradio::make_block_sptr<im_mapper_impl>(settings, payload_len);
}

} // namespace gr::mrimci
