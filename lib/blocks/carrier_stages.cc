// SPDX-License-Identifier: GPL-3.0-or-later
// The stages that only rearrange carriers.

#include <gnuradio/mrimci/ci_interleaver.h>
#include <gnuradio/mrimci/subcarrier_allocator.h>
#include <gnuradio/mrimci/subcarrier_deallocator.h>

#include "blocks/bare_stages.h"
#include "blocks/stage_block.h"

namespace gr::mrimci {
namespace {

class ci_interleaver_impl : public ci_interleaver, public stage_block
{
public:
    explicit ci_interleaver_impl(const link_settings& settings)
        : gr::block("ci_interleaver", streams<cfloat>(), streams<cfloat>()),
          stage_block(settings)
    {
    }

private:
    void process(const packet& in) override
    {
        report_of(in, &ci_interleaver_impl::subblock_carriers);
        queue_packet(in.size, in.meta);
        std::copy_n(in.items<cfloat>(), in.size, queued<cfloat>());
        scheme().swap_coordinates(queued<cfloat>(), in.size / scheme().subcarriers());
    }
};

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
        for (size_t symbol = 0; symbol < in.size / grid().fft; ++symbol) {
            const size_t first = symbol * grid().fft + grid().centred_start();
            format().map().collect(in.items<cfloat>(0) + first,
                                   in.items<cfloat>(1) + first, symbol, subblocks, planes,
                                   planes + size);
        }
        queue_packet(size, in.meta);
        for (size_t port = 0; port < 2; ++port)
            transpose(planes + port * size, scheme().subcarriers(), subblocks,
                      queued<cfloat>(port));
    }

    std::vector<cfloat> d_planes;
};

} // namespace

ci_interleaver::sptr ci_interleaver::make(const link_settings& settings, bool framed)
{
    if (!framed)
        return make_bare_interleaver(settings);
    return gnuradio::make_block_sptr<ci_interleaver_impl>(settings);
}

subcarrier_allocator::sptr subcarrier_allocator::make(const link_settings& settings,
                                                      bool framed)
{
    if (!framed)
        return make_bare_allocator(settings);
    return gnuradio::make_block_sptr<subcarrier_allocator_impl>(settings);
}

subcarrier_deallocator::sptr subcarrier_deallocator::make(const link_settings& settings,
                                                          bool framed)
{
    if (!framed)
        return make_bare_deallocator(settings);
    return gnuradio::make_block_sptr<subcarrier_deallocator_impl>(settings);
}

} // namespace gr::mrimci
