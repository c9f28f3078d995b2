// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/frame_equalizer.h"

#include "ofdm/clean/antenna_streams.h"

namespace gr::mrimci {

std::deque<channel_tracker>& frame_equalizer::trackers_for(size_t ports, size_t antennas)
{
    tracker_set& set = d_by_ports.try_emplace(ports, d_grid, ports).first->second;
    while (set.trackers.size() < antennas)
        set.trackers.emplace_back(d_grid, set.plan);
    return set.trackers;
}

float frame_equalizer::run(const frame_format& format, const frame_samples* antennas,
                           const std::vector<band>& known, bool details,
                           const symbol_sink& sink, frame_report& report)
{
    constexpr size_t shown_values = 4096;
    const frame_shape shape = d_shape = format.shape(report.header.length);
    const size_t shown =
        details ? std::min(shape.payload_symbols, shown_values / d_grid.fft) : 0;
    std::vector<cfloat>& equalized = report.details.equalized;
    equalized.assign(shown * d_grid.fft, 0);

    const size_t size = d_grid.band_size;
    auto& trackers = trackers_for(shape.ports, report.antennas);
    for (size_t antenna = 0; antenna < report.antennas; ++antenna)
        trackers[antenna].start(antennas[antenna], shape, known);
    d_combiner.start(size, shape.ports, format.streams(), format.coupled());

    std::array<antenna_symbol, max_antennas> in{};
    const size_t together =
        shape.ports == 1 && !format.is_space_time() ? shape.segment : 1;
    for (size_t symbol = 0; symbol < shape.payload_symbols; symbol += together) {
        for (size_t antenna = 0; antenna < report.antennas; ++antenna) {
            antenna_symbol& own = in[antenna];
            if ((symbol & (shape.segment - 1)) == 0)
                own = trackers[antenna].next_segment();
            else
                own = {own.y + size, own.h + shape.ports * size,
                       own.variances ? own.variances + size : nullptr, own.noise_var};
        }
        const size_t symbols = std::min(together, shape.payload_symbols - symbol);
        const combined_symbol combined =
            d_combiner.combine(in.data(), report.antennas, symbols);
        for (size_t i = symbol; i < std::min(symbol + symbols, shown); ++i) {
            // The ports are shown in turn, which for CIOD is the one that sends.
            const size_t first = (i - symbol + i % shape.ports) * size;
            for (const uint32_t slot : d_grid.data_slots)
                equalized[i * d_grid.fft + d_grid.centred_start() + slot] =
                    combined.y[first + slot] * std::conj(combined.h[first + slot]) /
                    (std::norm(combined.h[first + slot]) + 1e-30F);
        }
        sink(symbol, combined);
    }

    summarise(trackers, antennas, report);
    if (details)
        describe_channel(trackers, report);
    return d_combiner.noise_var();
}

bool frame_equalizer::sender_paused()
{
    // Between only two snapshots, a timing slip passes for the drift of a bad clock.
    if (d_best.end_verified && d_best.largest_change < 0.01F &&
        std::abs(d_best.clock_error) < 150e-6)
        return false;
    if (!d_pauses)
        d_pauses.emplace(d_grid);
    return d_pauses->paused(d_best_samples, d_shape, d_by_ports.at(d_shape.ports).plan);
}

//! Level and SNR are means over the antennas. The rest is weighted by each one's SNR.
void frame_equalizer::summarise(const std::deque<channel_tracker>& trackers,
                                const frame_samples* antennas, frame_report& report)
{
    const auto count = static_cast<double>(report.antennas);
    const double per_sample = static_cast<double>(d_grid.active()) /
                              static_cast<double>(d_grid.fft * d_grid.fft);
    channel_summary total;
    double snr = 0;
    double best_snr = -1;
    for (size_t antenna = 0; antenna < report.antennas; ++antenna) {
        const channel_summary own = trackers[antenna].summary();
        const double own_snr = own.signal / own.noise + 1e-30;
        snr += own_snr;
        total.signal += own.signal + 1e-30;
        total.interference +=
            own.interference + antennas[antenna].interference / per_sample;
        total.residual_offset += own_snr * own.residual_offset;
        total.clock_error += own_snr * own.clock_error;
        total.doppler += own_snr * own.doppler;
        if (own_snr > best_snr) {
            best_snr = own_snr;
            d_best = own;
            d_best_samples = antennas[antenna];
        }
    }
    report.snr_db = to_db(snr / count);
    report.level_db = to_db(total.signal / count * per_sample);
    // Less is as likely the distortion of a strong signal, and harms no scheme.
    constexpr double min_interference = 1e-4;
    if (total.interference > min_interference * total.signal)
        report.interference_db = to_db(total.interference / total.signal);
    report.carrier_offset += total.residual_offset / snr;
    report.clock_ppm = total.clock_error / snr * 1e6;
    report.doppler = total.doppler / snr;
}

//! Scaled so that a path of unit gain, with no back-off, reads 1.
void frame_equalizer::describe_channel(const std::deque<channel_tracker>& trackers,
                                       frame_report& report) const
{
    const size_t size = d_grid.fft;
    const size_t paths = report.antennas * report.ports;
    const float scale = std::sqrt(static_cast<float>(d_grid.active() * report.ports)) /
                        static_cast<float>(size);
    frame_details& details = report.details;
    details.response.assign(paths * size, 0);
    details.delay_profile.assign(size, 0);
    for (size_t path = 0; path < paths; ++path) {
        const cfloat* response = &trackers[path / report.ports]
                                      .response()[path % report.ports * d_grid.band_size];
        for (size_t slot = 0; slot < d_grid.span; ++slot)
            details.response[path * size + d_grid.centred_start() + slot] =
                response[slot] * scale;
    }
    for (size_t antenna = 0; antenna < report.antennas; ++antenna) {
        const delay_profile& profile = trackers[antenna].profile();
        const float factor =
            scale * scale / profile.weight() / static_cast<float>(report.antennas);
        auto from = static_cast<size_t>(std::lround(trackers[antenna].profile_centre() +
                                                    1.5 * static_cast<double>(size))) %
                    size;
        for (size_t delay = 0; delay < size;
             ++delay, from = from + 1 < size ? from + 1 : 0)
            details.delay_profile[delay] += profile.power()[from] * factor;
    }
}

} // namespace gr::mrimci
