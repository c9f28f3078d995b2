#include "link/receiver/frame_decoder.h"

namespace gr::mrimci {

decoder_options checked_decoder_options(const format_list& formats,
                                        const std::string& detector, int iterations)
{
    decoder_options how;
    for (const auto& format : formats.all())
        how = checked_decoder_options(format->scheme(), detector, iterations);
    return how;
}

void frame_decoder::decode(found_frame& frame, bool details)
{
    frame_report& report = frame.report;
    if (report.status != frame_status::ok)
        return;
    const frame_format& format = *frame.format;
    const size_t subblocks = format.subblocks(report.header.length);
    cfloat* y_planes = room_for(d_y, subblocks * format.scheme().subcarriers());
    cfloat* h_planes = room_for(d_h, subblocks * format.scheme().subcarriers());
    const auto collect = [&](size_t symbol, const cfloat* y, const cfloat* h) {
        format.map().collect(y, h, symbol, subblocks, y_planes, h_planes);
    };
    const float noise_var = d_equalizer.run(format, frame.samples.data(), frame.known,
                                            details, std::ref(collect), report);
    d_codec.decode(format.coding(), {y_planes, h_planes, subblocks}, noise_var, d_how,
                   details, report);
}

} // namespace gr::mrimci
