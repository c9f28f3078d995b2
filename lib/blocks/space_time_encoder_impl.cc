// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/space_time_encoder.h>

#include "blocks/common/space_time_ports.h"

namespace gr::mrimci {
namespace {

class space_time_encoder_impl : public space_time_encoder
{
public:
    explicit space_time_encoder_impl(const space_time_scheme& scheme)
        : gr::block("space_time_encoder", streams<uint8_t>(), antennas_and_state(scheme)),
          d_scheme(scheme)
    {
        set_output_multiple(scheme.slots());
        set_relative_rate(scheme.slots(), scheme.bits_per_block());
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = noutput_items / d_scheme.slots() * d_scheme.bits_per_block();
    }

    int general_work(int noutput_items, gr_vector_int&, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const size_t antennas = d_scheme.antennas();
        const size_t blocks = noutput_items / d_scheme.slots();
        const auto* in = static_cast<const uint8_t*>(inputs[0]);
        // As in GNU Radio's own blocks, the lowest bit of a byte is the bit.
        d_bits.resize(blocks * d_scheme.bits_per_block());
        std::transform(in, in + d_bits.size(), d_bits.begin(),
                       [](uint8_t byte) { return byte & 1; });
        d_scheme.encode(d_bits.data(), blocks,
                        room_for(d_signals, noutput_items * antennas),
                        static_cast<uint8_t*>(outputs[antennas]));
        for (size_t antenna = 0; antenna < antennas; ++antenna)
            for (int slot = 0; slot < noutput_items; ++slot)
                static_cast<cfloat*>(outputs[antenna])[slot] =
                    d_signals[slot * antennas + antenna];
        consume_each(static_cast<int>(d_bits.size()));
        return noutput_items;
    }

private:
    space_time_scheme d_scheme;
    std::vector<uint8_t> d_bits;
    std::vector<cfloat> d_signals;
};

} // namespace

space_time_encoder::sptr space_time_encoder::make(const std::string& scheme)
{
    return gnuradio::make_block_sptr<space_time_encoder_impl>(space_time_scheme(scheme));
}

} // namespace gr::mrimci
