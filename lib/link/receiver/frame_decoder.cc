// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/frame_decoder.h"

#include "link/receiver/frame_grid.h"
#include "support/errors.h"

namespace gr::mrimci {

decoder_options checked_decoder_options(const format_list& formats,
                                        const receiver_options& options)
{
    if (options.own_detector && options.threads > 1)
        reject("threads=", options.threads,
               " is impossible with a detector of your own; allowed: 1");
    decoder_options how;
    for (const auto& format : formats.all()) {
        if (options.own_detector && format->is_space_time())
            reject("a detector of your own cannot take the space-time scheme ",
                   format->scheme().name(), "; allowed: OFDM schemes");
        how = checked_decoder_options(format->scheme(), options.detector,
                                      options.iterations, options.own_detector);
    }
    return how;
}

bool frame_decoder::decode(found_frame& frame, wanted_details details)
{
    frame_report& report = frame.report;
    if (report.status != frame_status::ok)
        return false;
    const frame_format& format = *frame.format;
    std::array<frame_samples, max_antennas> antennas{};
    std::transform(frame.antennas.begin(), frame.antennas.end(), antennas.begin(),
                   [](const clean_frame& one) {
                       return frame_samples{one.samples.data(),
                                            one.loss.empty() ? nullptr : one.loss.data(),
                                            one.interference, one.sender_image};
                   });
    d_planes.start(format, format.subblocks(report.header.length));
    const auto collect = [this](size_t symbol, const combined_symbol& in) {
        d_planes.collect(symbol, in);
    };
    const float noise_var = d_equalizer.run(format, antennas.data(), frame.known,
                                            details.channel, std::ref(collect), report);
    if (details.observed)
        report.observed = observe_frame(frame, d_planes.all(), noise_var);
    d_codec.decode(format.coding(), d_planes.all(), noise_var, d_how, details.raw_bits,
                   report);
    report.interrupted = report.status != frame_status::ok && d_equalizer.sender_paused();
    // A code may make up for a pause near the end, whose raw errors are not the
    // channel's.
    if (report.status == frame_status::ok && details.raw_bits && !details.observed &&
        format.coding().code().layers > 0 && !d_equalizer.end_verified() &&
        d_equalizer.sender_paused())
        report.details.raw_bits.clear();
    // A coded frame may pass its CRC although its end is missing.
    return report.status == frame_status::ok &&
           (format.coding().code().layers == 0 || d_equalizer.end_verified());
}

} // namespace gr::mrimci
