// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/ci_interleaver.h>

#include "blocks/common/bare_stage.h"
#include "blocks/common/stage_block.h"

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

class bare_interleaver : public ci_interleaver, public grouped_block
{
public:
    explicit bare_interleaver(const link_settings& settings)
        : gr::block("ci_interleaver", streams<cfloat>(), streams<cfloat>()),
          d_modem(make_modem(settings.scheme))
    {
        set_groups(d_modem->subcarriers(), d_modem->subcarriers());
    }

private:
    void convert(size_t subblocks, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        std::copy_n(carriers_in(inputs[0]), subblocks * d_modem->subcarriers(),
                    carriers_out(outputs[0]));
        d_modem->swap_coordinates(carriers_out(outputs[0]), subblocks);
    }

    modem_ptr d_modem;
};

} // namespace

ci_interleaver::sptr ci_interleaver::make(const link_settings& settings, bool framed)
{
    if (!framed)
        return gnuradio::make_block_sptr<bare_interleaver>(settings);
    return gnuradio::make_block_sptr<ci_interleaver_impl>(settings);
}

} // namespace gr::mrimci
