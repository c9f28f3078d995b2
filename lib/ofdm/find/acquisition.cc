// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/find/acquisition.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Scores of the preamble_matcher. Noise passes the first at one shift in 1,100, and a
//! preamble at -2 dB scores about 30. Noise passes the second once in 5e8.
constexpr float likely_score = 7;
constexpr float certain_score = 20;
//! Less is a training symbol in one window, and chance in the other. A
//! preamble's two symbols match alike, and so give about 1.
constexpr float certain_balance = 0.4F;
//! A header symbol with this many times the preamble's power was hit by a burst.
constexpr float burst_factor = 2;

} // namespace

acquisition::acquisition(const numerology& grid, double max_offset, size_t antennas)
    : d_grid(grid), d_transform(grid), d_matcher(grid, max_offset, antennas),
      d_profile(grid), d_smoother(grid, {grid.training}, grid.prefix + 8),
      d_front_end(grid),
      d_branches(antennas, {header_spectrum(grid), channel_snapshot(grid.band_size)}),
      d_alternative(grid),
      d_snapshots(grid.known_symbols() - 1, channel_snapshot(grid.band_size)),
      d_phases(grid.known_symbols()), d_sums(d_phases.size()), d_ramp(grid.band_size),
      d_work(grid.band_size), d_llrs(2 * grid.header_symbols * grid.data_slots.size())
{
}

float acquisition::power_on_carriers(const band& symbol)
{
    multiply(symbol, d_grid.training, d_work);
    return energy(d_work) / static_cast<float>(d_grid.active());
}

void acquisition::estimate_from_preamble(branch& antenna, cfloat second_phasor) const
{
    band& response = antenna.preamble.response;
    std::fill(response.begin(), response.end(), 0);
    for (size_t symbol = 0; symbol < 2; ++symbol)
        add_correlation(
            antenna.received.symbols[symbol].data(), d_grid.preamble[symbol].data(),
            0.5F * (symbol ? second_phasor : 1), response.size(), response.data());
    antenna.preamble.weight = 2;
}

//! Places the FFT window by the delay profile of the preamble.
void acquisition::find_timing(int shift, ptrdiff_t early)
{
    const cfloat second_phasor =
        fast_phasor(-2 * pi * shift * static_cast<double>(d_grid.prefix) /
                    static_cast<double>(d_grid.fft));
    d_profile.clear();
    for (size_t index = 0; index < d_branches.size(); ++index) {
        branch& antenna = d_branches[index];
        for (size_t symbol = 0; symbol < 2; ++symbol)
            std::copy_n(d_matcher.carriers(index), d_grid.span,
                        antenna.received.symbols[symbol].begin());
        estimate_from_preamble(antenna, second_phasor);
        // The score stands in for an SNR that is not known yet.
        antenna.weight =
            d_matcher.score(index) / (energy(antenna.preamble.response) + 1e-30F);
        d_profile.add(antenna.preamble.response.data(), antenna.weight);
    }
    const window_placement window = d_profile.place_window(d_grid.fft / 2);
    const auto limit = static_cast<ptrdiff_t>(d_grid.fft) * 3 / 4;
    d_start = std::clamp(window.shift - early, -limit, limit);
    // The header needs only the paths inside the prefix, which hold the most power.
    const double middle = static_cast<double>(d_grid.prefix) / 2;
    d_centre = std::clamp(window.centre - static_cast<double>(d_start + early),
                          middle - 2, middle + 2);
    d_arrival =
        std::lround(window.centre - static_cast<double>(d_grid.prefix % 2) / 2) - early;
}

//! Returns the phase step from the first preamble symbol to the second.
double acquisition::estimate_channels()
{
    carrier_ramp(d_grid, slope_of_delay(d_grid, d_centre), d_ramp);
    // Each odd carrier should match its even neighbours, sent one symbol earlier.
    cfloat sum = 0;
    for (branch& antenna : d_branches) {
        estimate_from_preamble(antenna, 1);
        multiply_conjugate(antenna.preamble.response, d_ramp, d_work);
        cfloat own = 0;
        for (size_t i = d_grid.lowest & 1 ? 2 : 1; i + 1 < d_grid.span; i += 2)
            own += d_work[i] * std::conj(d_work[i - 1] + d_work[i + 1]);
        sum += own * antenna.weight;
    }
    const double step = angle_of(sum);
    for (branch& antenna : d_branches) {
        channel_snapshot& preamble = antenna.preamble;
        estimate_from_preamble(antenna, fast_phasor(-step));
        multiply_conjugate(preamble.response, d_ramp, preamble.response);
        antenna.noise = d_smoother.analyse(&preamble, 1);
        d_smoother.smooth_mean(preamble.fit);
        multiply(preamble.fit, d_ramp, preamble.fit);
        antenna.strongest = strongest_carrier(preamble.fit);
        antenna.signal = energy(preamble.fit) / static_cast<float>(d_grid.active());
        antenna.weight = 1 / antenna.noise;
        antenna.bursts.resize(d_phases.size());
        for (size_t symbol = 2; symbol < d_phases.size(); ++symbol)
            antenna.bursts[symbol] =
                std::max(0.0F, power_on_carriers(antenna.received.symbols[symbol]) -
                                   burst_factor * (antenna.signal + antenna.noise));
    }
    return step;
}

bool acquisition::acquire(const antenna_samples& candidate, cfloat metric)
{
    // Starting early keeps both windows inside their symbols if the candidate is late.
    const auto early = static_cast<ptrdiff_t>(d_grid.prefix / 2);
    d_offset = angle_of(metric) / pi;
    for (size_t antenna = 0; antenna < d_branches.size(); ++antenna) {
        d_transform.set({d_offset, mean_sample(candidate[antenna], 2 * d_grid.symbol())});
        for (int symbol = 0; symbol < 2; ++symbol)
            d_matcher.set_symbol(antenna, symbol,
                                 d_transform.bins(candidate[antenna] - early, symbol));
    }
    const auto match = d_matcher.best_match();
    const auto pairs = static_cast<float>(d_matcher.pairs());
    if (!(match.score > std::min(likely_score, pairs / 3)))
        return false;
    d_certain = match.score > std::min(certain_score, 0.8F * pairs) &&
                match.balance > certain_balance;
    d_offset += match.shift;

    find_timing(match.shift, early);
    for (size_t antenna = 0; antenna < d_branches.size(); ++antenna)
        d_transform.read_header(candidate[antenna] + d_start, d_offset,
                                d_branches[antenna].received);
    estimate_phases(estimate_channels());
    for (size_t symbol = 2; symbol < d_phases.size(); ++symbol)
        demodulate(symbol, fast_phasor(-d_phases[symbol]));
    return true;
}

//! The slope of a least-squares line through the phases of the known symbols.
double acquisition::refine_offset(const std::vector<band>& known)
{
    const double middle = static_cast<double>(known.size() - 1) / 2;
    double covariance = 0;
    double variance = 0;
    for (size_t symbol = 0; symbol < known.size(); ++symbol) {
        cfloat sum = 0;
        for (const branch& antenna : d_branches) {
            multiply(antenna.preamble.fit, known[symbol], d_work);
            sum += correlate(antenna.received.symbols[symbol], d_work) *
                   antenna.weight_at(symbol);
        }
        // Each phase is unwrapped against the one before.
        const double before = symbol ? d_phases[symbol - 1] : 0;
        d_phases[symbol] = before + wrapped(angle_of(sum) - before);
        for (branch& antenna : d_branches)
            antenna.received.phasors[symbol] = fast_phasor(d_phases[symbol]);
        const double time = static_cast<double>(symbol) - middle;
        covariance += time * d_phases[symbol];
        variance += time * time;
    }
    return d_refined_offset = d_offset + covariance / variance / (2 * pi) *
                                             static_cast<double>(d_grid.fft) /
                                             static_cast<double>(d_grid.symbol());
}

//! The noise that no channel within the prefix explains. Each symbol may have its own
//! channel, so that fading does not count.
float acquisition::unexplained_noise(const header_spectrum& received,
                                     const std::vector<band>& known)
{
    for (size_t symbol = 0; symbol < known.size(); ++symbol) {
        channel_snapshot& snapshot = d_snapshots[symbol ? symbol - 1 : 0];
        snapshot.weight = symbol < 2 ? 2 : 1;
        if (symbol != 1)
            std::fill(snapshot.response.begin(), snapshot.response.end(), 0);
        multiply(known[symbol], d_ramp, d_work);
        add_correlation(received.symbols[symbol].data(), d_work.data(),
                        std::conj(received.phasors[symbol]) / snapshot.weight,
                        d_work.size(), snapshot.response.data());
    }
    return d_smoother.analyse(d_snapshots.data(), d_snapshots.size());
}

bool acquisition::replace_if_no_worse(size_t antenna, const cfloat* frame,
                                      const std::vector<band>& known)
{
    branch& own = d_branches[antenna];
    // Strong LO leakage spares the carriers beside it only at the exact offset.
    const double step = 2 * pi * (d_refined_offset - d_offset) *
                        static_cast<double>(d_grid.symbol()) /
                        static_cast<double>(d_grid.fft);
    for (size_t symbol = 0; symbol < known.size(); ++symbol)
        d_alternative.phasors[symbol] =
            fast_phasor(d_phases[symbol] - step * static_cast<double>(symbol));
    d_transform.read_header(frame, d_refined_offset, d_alternative);
    const steady_tones tones = d_front_end.tones(d_alternative, known);
    // No sender leaks more than +15 dBc. A stronger tone only happens to lie there.
    if (std::norm(tones.leakage) * static_cast<float>(d_grid.fft * d_grid.fft) >
        32 * own.signal * static_cast<float>(d_grid.active()))
        return false;
    // The leakage does no harm, except to the mean as an estimate of DC.
    d_transform.read_header(frame, d_refined_offset, d_alternative,
                            d_alternative.error.dc + tones.dc);
    // Excision takes up to a tenth of the noise with it, which is no reason to keep it.
    if (!(unexplained_noise(d_alternative, known) <
          1.15F * unexplained_noise(own.received, known)))
        return false;
    std::swap(own.received, d_alternative);
    own.strongest = d_front_end.strongest_carrier(own.received, known);
    return true;
}

header_findings acquisition::findings(size_t antenna, const cfloat* frame,
                                      const std::vector<band>& known)
{
    branch& own = d_branches[antenna];
    const steady_tones tones = d_front_end.tones(own.received, known);
    const float per_sample = 1 / static_cast<float>(d_grid.fft * d_grid.fft);
    header_findings found{d_refined_offset, own.received.error.dc + tones.dc,
                          own.strongest * per_sample, std::norm(tones.leakage),
                          own.noise * per_sample};
    found.imbalanced = own.images.suspects(
        own.signal / own.noise,
        [&] { return d_front_end.sender_image_score(own.received, known); },
        [&] {
            return d_front_end.receiver_image_score(frame, own.received, found.dc, known);
        });
    return found;
}

void acquisition::restart()
{
    for (branch& antenna : d_branches)
        antenna.images = {};
}

} // namespace gr::mrimci
