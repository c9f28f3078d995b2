#include <gnuradio/mrimci/channel_estimator.h>

#include "blocks/stage_block.h"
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
    void process(const packet& in) override
    {
        frame_report report =
            report_of(in, [this](const auto*, const frame_header& header) {
                return channel_tracker::samples(grid(), format().shape(header.length));
            });
        const size_t size = symbol_carriers(report.header);
        queue(size);
        const auto write = [&](size_t symbol, const cfloat* y, const cfloat* h) {
            for (size_t port = 0; port < 2; ++port) {
                cfloat* out = queued<cfloat>(port) + symbol * grid().fft;
                std::fill_n(out, grid().centred_start(), 0);
                std::fill(
                    std::copy_n(port ? h : y, grid().span, out + grid().centred_start()),
                    out + grid().fft, 0);
            }
        };
        const bool details = has_listeners(MRIMCI_KEY("frames"));
        const float noise_var = d_equalizer.run(format(), in.items<cfloat>(),
                                                d_headers.known_symbols(report.header),
                                                details, std::ref(write), report);
        if (details)
            message_port_pub(MRIMCI_KEY("frames"), report_to_pdu(report));
        report.details = {};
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
