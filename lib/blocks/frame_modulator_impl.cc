// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/frame_modulator.h>

#include "blocks/common/stage_block.h"
#include "link/format/header_codec.h"
#include "link/transmitter/waveform.h"

namespace gr::mrimci {
namespace {

class frame_modulator_impl : public frame_modulator,
                             public burst_block,
                             private stage_format
{
public:
    frame_modulator_impl(const link_settings& settings, int gap, double backoff_db,
                         const waveform_options& waveform)
        : gr::block("frame_modulator", streams<cfloat>(), streams<cfloat>()),
          burst_block(gap, 0, waveform.oversample), stage_format(settings),
          d_headers(grid()), d_writer(make_frame_writer(format(), backoff_db, waveform))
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
        const frame_shape shape = format().shape(header.length);
        cfloat* out = queue_burst(d_writer.output_size(shape), timing_in(in.meta));
        if (d_writer.waveform().papr_db)
            tag_backoff(d_writer.backoff_db());
        d_writer.write(shape, d_headers.known_symbols(header), std::ref(read), out);
    }

    header_codec d_headers;
    frame_writer d_writer;
};

} // namespace

frame_modulator::sptr frame_modulator::make(const link_settings& settings, int gap,
                                            double backoff_db,
                                            const waveform_options& waveform)
{
    return gnuradio::make_block_sptr<frame_modulator_impl>(settings, gap, backoff_db,
                                                           waveform);
}

} // namespace gr::mrimci
