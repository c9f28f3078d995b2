// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/subcarrier_deallocator.h>

#include "blocks/common/bare_stage.h"
#include "blocks/common/stage_block.h"

namespace gr::mrimci {
namespace {

class subcarrier_deallocator_impl : public subcarrier_deallocator, public stage_block
{
public:
    explicit subcarrier_deallocator_impl(const link_settings& settings)
        : gr::block("subcarrier_deallocator", streams<cfloat>(2), streams<cfloat>(2)),
          stage_block(settings)
    {
    }

private:
    void process(const packet& in) override
    {
        const size_t size = subblock_carriers(
            report_of(in, &subcarrier_deallocator_impl::symbol_carriers).header);
        const size_t subblocks = size / scheme().subcarriers();
        cfloat* planes = room_for(d_planes, 2 * size);
        const size_t first = grid().centred_start();
        format().map().collect({in.items<cfloat>(0) + first, in.items<cfloat>(1) + first,
                                grid().fft, in.size / grid().fft},
                               0, subblocks, planes, planes + size);
        queue_packet(size, in.meta);
        for (size_t port = 0; port < 2; ++port)
            transpose(planes + port * size, scheme().subcarriers(), subblocks,
                      queued<cfloat>(port));
    }

    std::vector<cfloat> d_planes;
};

class bare_deallocator : public subcarrier_deallocator, public grouped_block
{
public:
    explicit bare_deallocator(const link_settings& settings)
        : gr::block("subcarrier_deallocator", streams<cfloat>(2), streams<cfloat>(2)),
          d_layout(settings), d_planes(2 * d_layout.used)
    {
        set_groups(d_layout.fft, d_layout.used);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

private:
    void convert(size_t symbols, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const auto& [format, subblocks, size, used, fft] = d_layout;
        for (size_t symbol = 0; symbol < symbols; ++symbol) {
            const size_t first = symbol * fft + format.grid().centred_start();
            format.map().collect(
                {carriers_in(inputs[0]) + first, carriers_in(inputs[1]) + first, fft, 1},
                0, subblocks, d_planes.data(), &d_planes[used]);
            for (size_t port = 0; port < 2; ++port)
                transpose(&d_planes[port * used], size, subblocks,
                          carriers_out(outputs[port]) + symbol * used);
        }
    }

    symbol_layout d_layout;
    std::vector<cfloat> d_planes;
};

} // namespace

subcarrier_deallocator::sptr subcarrier_deallocator::make(const link_settings& settings,
                                                          bool framed)
{
    if (!framed)
        return gnuradio::make_block_sptr<bare_deallocator>(settings);
    return gnuradio::make_block_sptr<subcarrier_deallocator_impl>(settings);
}

} // namespace gr::mrimci
