#include "link/receiver/frame_equalizer.h"

namespace gr::mrimci {

float frame_equalizer::run(const frame_format& format, const cfloat* samples,
                           const std::vector<band>& known, bool details,
                           const channel_tracker::symbol_sink& sink, frame_report& report)
{
    constexpr size_t shown_values = 4096;
    const frame_shape shape = format.shape(report.header.length);
    const size_t shown =
        details ? std::min(shape.payload_symbols, shown_values / d_grid.fft) : 0;
    std::vector<cfloat>& equalized = report.details.equalized;
    equalized.assign(shown * d_grid.fft, 0);

    const auto each_symbol = [&](size_t symbol, const cfloat* y, const cfloat* h) {
        if (symbol < shown)
            for (const uint32_t slot : d_grid.data_slots)
                equalized[symbol * d_grid.fft + d_grid.centred_start() + slot] =
                    y[slot] * std::conj(h[slot]) / (std::norm(h[slot]) + 1e-30F);
        sink(symbol, y, h);
    };
    const channel_summary summary =
        d_tracker.track(samples, shape, known, std::ref(each_symbol));

    const auto size = static_cast<double>(d_grid.fft);
    const double power = std::max(summary.power, 1e-30F);
    report.snr_db = to_db(power / summary.noise_var);
    report.level_db = to_db(power * static_cast<double>(d_grid.active()) / (size * size));
    report.carrier_offset += summary.residual_offset;
    report.clock_ppm = summary.clock_error * 1e6;
    if (details)
        describe_channel(report.details);
    return summary.noise_var;
}

//! Scaled so that a channel of unit gain, with no back-off, reads 1.
void frame_equalizer::describe_channel(frame_details& details) const
{
    const size_t size = d_grid.fft;
    const float scale =
        std::sqrt(static_cast<float>(d_grid.active())) / static_cast<float>(size);
    details.response.assign(size, 0);
    for (size_t slot = 0; slot < d_grid.span; ++slot)
        details.response[d_grid.centred_start() + slot] =
            d_tracker.response()[slot] * scale;

    const auto& power = d_tracker.profile().power();
    const auto middle = static_cast<size_t>(
        std::lround(d_tracker.profile().centre() + 2.0 * static_cast<double>(size)));
    details.delay_profile.resize(size);
    for (size_t delay = 0; delay < size; ++delay)
        details.delay_profile[delay] = power[(middle + delay - size / 2) % size] * scale *
                                       scale / d_tracker.profile().weight();
}

} // namespace gr::mrimci
