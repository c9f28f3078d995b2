// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/find/preamble_matcher.h"

#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Noise in one window scores about 1, so this passes a weak preamble's symbols and stops
//! any training symbol that scores above 12.
constexpr double min_balance = 1.0 / 12;

bool is_pair(const numerology& grid, size_t slot, size_t lag)
{
    return slot + lag < grid.span && grid.training[slot] != cfloat(0) &&
           grid.training[slot + lag] != cfloat(0);
}

//! Two, unless the layout is so sparse that a longer lag has twice the pairs.
size_t best_lag(const numerology& grid)
{
    size_t best = 2;
    size_t max_pairs = 0;
    for (size_t lag = 2; lag <= 32; lag += 2) {
        size_t pairs = 0;
        for (size_t slot = 0; slot < grid.span; ++slot)
            pairs += is_pair(grid, slot, lag) ? 1 : 0;
        if (pairs > 2 * max_pairs) {
            max_pairs = pairs;
            best = lag;
        }
    }
    return best;
}

} // namespace

preamble_matcher::preamble_matcher(const numerology& grid, double max_offset,
                                   size_t antennas)
    : d_grid(grid), d_widest_shift(std::min(2 * static_cast<int>((max_offset + 1.5) / 2),
                                            static_cast<int>(grid.fft) / 2)),
      d_lag(best_lag(grid)), d_known_products(grid.band_size),
      d_spectra(antennas,
                band(grid.band_size + 2 * static_cast<size_t>(d_widest_shift) + d_lag)),
      d_scores(antennas, std::vector<float>(d_widest_shift + 1))
{
    for (size_t slot = 0; slot < grid.span; ++slot) {
        if (is_pair(grid, slot, d_lag)) {
            d_known_products[slot] =
                grid.training[slot + d_lag] * std::conj(grid.training[slot]);
            ++d_pairs[slot % 2];
        }
    }
}

//! An even shift keeps each symbol on its own carriers, so the two share one array.
void preamble_matcher::set_symbol(size_t antenna, int symbol, const cfloat* bins)
{
    band& merged = d_spectra[antenna];
    const auto size = static_cast<int>(d_grid.fft);
    const int first = d_grid.lowest - d_widest_shift;
    const int start = (first ^ symbol) & 1;
    int bin = (first + start + 2 * size) % size;
    for (size_t i = start; i < merged.size(); i += 2) {
        merged[i] = bins[bin];
        bin = bin + 2 < size ? bin + 2 : bin + 2 - size;
    }
}

preamble_matcher::match preamble_matcher::match_at(const band& spectrum,
                                                   size_t trial) const
{
    const product_sums sums = correlate_products(
        &spectrum[2 * trial], d_lag, d_known_products.data(), d_grid.band_size);
    std::array<double, 2> shares{};
    for (size_t parity = 0; parity < 2; ++parity)
        shares[parity] = std::norm(cdouble(sums.match[parity])) /
                         (sums.power[parity] + 1e-70) *
                         static_cast<double>(d_pairs[1 - parity]);
    const auto [weaker, stronger] = std::minmax(shares[0], shares[1]);
    const double balance = stronger > 0 ? weaker / stronger : 0;
    // A training symbol has the preamble's values too, but can fill one window only.
    const double score = balance < min_balance
                             ? 0
                             : std::norm(cdouble(sums.match[0] + sums.match[1])) /
                                   (sums.power[0] + sums.power[1] + 1e-70);
    return {2 * static_cast<int>(trial) - d_widest_shift, static_cast<float>(score),
            static_cast<float>(balance)};
}

preamble_matcher::match preamble_matcher::best_match()
{
    // The score sums fourth powers, which at some levels would leave the range of a
    // float.
    for (band& spectrum : d_spectra)
        if (const float power = energy(spectrum.data(), d_grid.band_size);
            power > 1e12F || (power < 1e-12F && power > 0))
            scale(spectrum, 1 / std::sqrt(power));
    match best;
    for (size_t trial = 0; trial < d_scores[0].size(); ++trial) {
        float sum = 0;
        match strongest;
        for (size_t antenna = 0; antenna < d_spectra.size(); ++antenna) {
            const match own = match_at(d_spectra[antenna], trial);
            d_scores[antenna][trial] = own.score;
            sum += own.score;
            strongest = own.score > strongest.score ? own : strongest;
        }
        // Less 2 for each further antenna, noise passes a threshold as seldom as on one.
        strongest.score =
            std::max(strongest.score, sum - 2 * static_cast<float>(d_spectra.size() - 1));
        if (strongest.score > best.score) {
            best = strongest;
            d_best = trial;
        }
    }
    return best;
}

float preamble_matcher::score(size_t antenna) const { return d_scores[antenna][d_best]; }

const cfloat* preamble_matcher::carriers(size_t antenna) const
{
    return &d_spectra[antenna][2 * d_best];
}

} // namespace gr::mrimci
