// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/channel_estimator.h>

#include "blocks/common/stage_block.h"
#include "link/format/header_codec.h"
#include "link/receiver/frame_equalizer.h"

namespace gr::mrimci {
namespace {

class channel_estimator_impl : public channel_estimator, public stage_block
{
public:
    explicit channel_estimator_impl(const link_settings& settings)
        : gr::block("channel_estimator", streams<cfloat>(), streams<cfloat>(2)),
          stage_block(settings), d_headers(grid()), d_equalizer(grid())
    {
        message_port_register_out(MRIMCI_KEY("frames"));
    }

private:
    const float* loss_in(const entries& meta, const frame_header& header) const
    {
        const pmt::pmt_t loss = meta.find(MRIMCI_KEY("loss"));
        size_t size = format().shape(header.length).symbols() * grid().band_size;
        if (loss && (!pmt::is_f32vector(loss) || pmt::length(loss) != size))
            reject("a frame with a loss tag of the wrong form; allowed: that of "
                   "frame_synchronizer");
        return loss ? pmt::f32vector_elements(loss, size) : nullptr;
    }

    static cfloat sender_image_in(const entries& meta)
    {
        const pmt::pmt_t image = meta.find(MRIMCI_KEY("sender_image"));
        if (image && !(pmt::is_complex(image) && std::abs(pmt::to_complex(image)) < 1))
            reject(
                "a frame with a sender_image tag of the wrong form; allowed: a complex "
                "number below 1 in size");
        return image ? cfloat(pmt::to_complex(image)) : 0;
    }

    void process(const packet& in) override
    {
        frame_report report =
            report_of(in, [this](const auto*, const frame_header& header) {
                return frame_samples::count(grid(), format().shape(header.length));
            });
        report.antennas = report.ports = 1;
        const frame_samples samples{
            in.items<cfloat>(), loss_in(in.meta, report.header),
            static_cast<float>(in.meta.real(MRIMCI_KEY("interference")).value_or(0)),
            sender_image_in(in.meta)};
        const size_t size = symbol_carriers(report.header);
        queue(size);
        const auto write_row = [&](const cfloat* carriers, cfloat* out) {
            std::fill_n(out, grid().centred_start(), 0);
            std::fill(std::copy_n(carriers, grid().span, out + grid().centred_start()),
                      out + grid().fft, 0);
        };
        const auto write = [&](size_t first, const combined_symbol& carriers) {
            for (size_t i = 0; i < carriers.symbols; ++i)
                for (size_t port = 0; port < 2; ++port)
                    write_row((port ? carriers.h : carriers.y) + i * grid().band_size,
                              queued<cfloat>(port) + (first + i) * grid().fft);
        };
        const float noise_var =
            d_equalizer.run(format(), &samples, d_headers.known_symbols(report.header),
                            true, std::ref(write), report);
        if (has_listeners(MRIMCI_KEY("frames")))
            message_port_pub(MRIMCI_KEY("frames"), report_to_pdu(report));
        report.interrupted = d_equalizer.sender_paused();
        tag(length_key(), pmt::from_long(static_cast<long>(size)));
        tag(MRIMCI_KEY("frame"), report_to_dict(report));
        tag(MRIMCI_KEY("noise_var"), pmt::from_double(noise_var));
    }

    header_codec d_headers;
    frame_equalizer d_equalizer;
};

} // namespace

channel_estimator::sptr channel_estimator::make(const link_settings& settings)
{
    return gnuradio::make_block_sptr<channel_estimator_impl>(settings);
}

} // namespace gr::mrimci
