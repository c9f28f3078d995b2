// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/subcarrier_allocator.h>

#include "blocks/common/bare_stage.h"
#include "blocks/common/stage_block.h"

namespace gr::mrimci {
namespace {

class subcarrier_allocator_impl : public subcarrier_allocator, public stage_block
{
public:
    explicit subcarrier_allocator_impl(const link_settings& settings)
        : gr::block("subcarrier_allocator", streams<cfloat>(), streams<cfloat>()),
          stage_block(settings)
    {
    }

private:
    void process(const packet& in) override
    {
        const size_t size = symbol_carriers(
            report_of(in, &subcarrier_allocator_impl::subblock_carriers).header);
        const size_t subblocks = in.size / scheme().subcarriers();
        transpose(in.items<cfloat>(), subblocks, scheme().subcarriers(),
                  room_for(d_planes, in.size));
        queue_packet(size, in.meta);
        std::fill_n(queued<cfloat>(), size, 0);
        for (size_t symbol = 0; symbol < size / grid().fft; ++symbol)
            format().map().place(d_planes.data(), subblocks, symbol,
                                 queued<cfloat>() + symbol * grid().fft +
                                     grid().centred_start());
    }

    std::vector<cfloat> d_planes;
};

class bare_allocator : public subcarrier_allocator, public grouped_block
{
public:
    explicit bare_allocator(const link_settings& settings)
        : gr::block("subcarrier_allocator", streams<cfloat>(), streams<cfloat>()),
          d_layout(settings), d_planes(d_layout.used)
    {
        set_groups(d_layout.used, d_layout.fft);
    }

private:
    void convert(size_t symbols, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const auto& [format, subblocks, size, used, fft] = d_layout;
        std::fill_n(carriers_out(outputs[0]), symbols * fft, 0);
        // With no frame to count from, every symbol has the pilots of a frame's first.
        for (size_t symbol = 0; symbol < symbols; ++symbol) {
            transpose(carriers_in(inputs[0]) + symbol * used, subblocks, size,
                      d_planes.data());
            format.map().place(d_planes.data(), subblocks, 0,
                               carriers_out(outputs[0]) + symbol * fft +
                                   format.grid().centred_start());
        }
    }

    symbol_layout d_layout;
    std::vector<cfloat> d_planes;
};

} // namespace

subcarrier_allocator::sptr subcarrier_allocator::make(const link_settings& settings,
                                                      bool framed)
{
    if (!framed)
        return gnuradio::make_block_sptr<bare_allocator>(settings);
    return gnuradio::make_block_sptr<subcarrier_allocator_impl>(settings);
}

} // namespace gr::mrimci
