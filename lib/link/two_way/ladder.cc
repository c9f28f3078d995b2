// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/ladder.h"

#include "link/format/frame_format.h"
#include "support/errors.h"

#include <algorithm>
#include <cmath>

namespace gr::mrimci {
namespace {

struct measured_rung {
    const char *scheme, *code;
    double white_noise_db, ten_taps_db;
};

//! The mean ripple of 10 Rayleigh taps, on the default carriers.
constexpr double ten_taps_ripple_db = 2.25;

constexpr measured_rung measured_rungs[] = {
#include "link/two_way/default_ladder.inc"
};

//! A full frame's payload takes about 5 ms at 1.92 Msample/s: the preamble and header
//! then cost 7%, and a ping waits little. It is longer where the overhead would be more.
size_t full_payload_bytes(const frame_format& format)
{
    constexpr size_t usual_samples = 9216, min_symbols = 32, min_bytes = 1200;
    const size_t symbols =
        std::max({usual_samples / (format.grid().fft + format.grid().prefix), min_symbols,
                  format.shape(min_bytes).payload_symbols});
    size_t bytes = std::min(min_bytes, format.longest());
    while (bytes < format.longest() && format.shape(bytes + 1).payload_symbols <= symbols)
        ++bytes;
    return bytes;
}

//! Shannon's limit, and the gap that this link's frames usually keep from it.
double estimated_threshold_db(const frame_format& format)
{
    constexpr double coded_gap_db = 2, uncoded_gap_db = 8;
    const code_spec& code = format.coding().code();
    const double bits_per_carrier = code.rate *
                                    static_cast<double>(format.scheme().bits()) /
                                    static_cast<double>(format.scheme().subcarriers());
    return 10 * std::log10(std::exp2(bits_per_carrier) - 1) +
           (code.layers ? coded_gap_db : uncoded_gap_db);
}

rung_model model_of(const format_ptr& format, double sample_rate)
{
    // Most faults move neighbouring rungs alike; an estimate may miss by several dB.
    constexpr double measured_spread_db = 0.7, estimated_spread_db = 2.5;
    rung_model model{estimated_threshold_db(*format), estimated_spread_db,
                     full_payload_bytes(*format), [format, sample_rate](size_t bytes) {
                         return static_cast<double>(format->samples(bytes)) / sample_rate;
                     }};
    // A fit to the measured rungs: the less parity, the more a notch costs.
    model.ripple_cost = 0.4 + 2 * std::pow(format->coding().code().rate, 2);
    for (const measured_rung& rung : measured_rungs)
        if (format->scheme().name() == rung.scheme &&
            format->coding().code().name == rung.code) {
            model.threshold_db = rung.white_noise_db;
            model.ripple_cost =
                (rung.ten_taps_db - rung.white_noise_db) / ten_taps_ripple_db;
            model.spread_db = measured_spread_db;
        }
    return model;
}

} // namespace

std::vector<link_settings> default_ladder(const link_settings& like)
{
    std::vector<link_settings> ladder;
    for (const measured_rung& rung : measured_rungs) {
        link_settings& added = ladder.emplace_back(like);
        added.scheme = rung.scheme;
        added.code = rung.code;
    }
    return ladder;
}

std::vector<ladder_rung> make_ladder(const std::vector<link_settings>& settings,
                                     double sample_rate)
{
    if (settings.empty())
        return make_ladder(default_ladder(), sample_rate);
    in_range("samp_rate", sample_rate, 1, 1e10);
    const format_list formats(settings);
    std::vector<ladder_rung> ladder;
    for (const format_ptr& format : formats.all()) {
        // Room for the header, and for some data.
        constexpr size_t shortest_payload = 100;
        format->checked_length(shortest_payload);
        ladder.push_back({settings[ladder.size()], format->scheme().name(),
                          format->coding().code().name, model_of(format, sample_rate)});
    }
    return ladder;
}

std::vector<link_settings> settings_of(const std::vector<ladder_rung>& ladder)
{
    std::vector<link_settings> settings;
    settings.reserve(ladder.size());
    for (const ladder_rung& rung : ladder)
        settings.push_back(rung.settings);
    return settings;
}

} // namespace gr::mrimci
