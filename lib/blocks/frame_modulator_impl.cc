// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/frame_modulator.h>

#include "blocks/common/stage_block.h"
#include "link/format/header_codec.h"
#include "ofdm/frame_writer.h"

namespace gr::mrimci {
namespace {

class frame_modulator_impl : public frame_modulator,
                             public burst_block,
                             private stage_format
{
public:
    frame_modulator_impl(const link_settings& settings, int gap, double backoff_db)
        : gr::block("frame_modulator", streams<cfloat>(), streams<cfloat>()),
          burst_block(gap), stage_format(settings), d_headers(grid()),
          d_writer(grid(), backoff_db)
    {
        enlarge_buffers();
    }

private:
    void process(const packet& in) override
    {
        const frame_header header =
            report_of(in, &frame_modulator_impl::symbol_carriers).header;
        const auto read = [&](size_t symbol, cfloat* carriers) {
            std::copy_n(in.items<cfloat>() + symbol * grid().fft + grid().centred_start(),
                        grid().span, carriers);
        };
        cfloat* out = queue_burst(format().samples(header.length), timing_in(in.meta));
        d_writer.write(format().shape(header.length), d_headers.known_symbols(header),
                       std::ref(read), out);
    }

    header_codec d_headers;
    frame_writer d_writer;
};

} // namespace

frame_modulator::sptr frame_modulator::make(const link_settings& settings, int gap,
                                            double backoff_db)
{
    return gnuradio::make_block_sptr<frame_modulator_impl>(settings, gap, backoff_db);
}

} // namespace gr::mrimci
