// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/find/front_end_estimator.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {

front_end_estimator::front_end_estimator(const numerology& grid)
    : d_grid(grid), d_transform(grid), d_ones(grid.symbol(), 1),
      d_mirrored(3, band(grid.band_size)), d_error(grid.band_size),
      d_regressor(grid.band_size)
{
}

/*!
 * A carrier offset moves carriers onto DC, so the mean of the samples is a poor estimate
 * of it. This fits DC by least squares, with each nearby carrier's gain left free.
 */
cfloat front_end_estimator::residual_dc(const header_spectrum& received,
                                        const known_header& known)
{
    const double offset = received.error.carrier_offset;
    d_transform.set({offset});
    const cfloat* leakage = d_transform.bins(d_ones.data(), 0);
    const cdouble dc_step =
        std::polar(1.0, -2 * pi * offset * static_cast<double>(d_grid.symbol()) /
                            static_cast<double>(d_grid.fft));

    cdouble overlap = 0;
    double size = 1e-4 * static_cast<double>(d_grid.fft * d_grid.fft);
    for (int i = 0, carrier = received.first_dc_carrier(); i < header_spectrum::dc_bins;
         ++i, ++carrier) {
        const size_t slot = d_transform.bin(carrier - d_grid.lowest);
        const bool used = slot < d_grid.span && d_grid.training[slot] != cfloat(0);
        cdouble dc = leakage[d_transform.bin(carrier)];
        cdouble dc_on_sent = 0;
        cdouble received_on_sent = 0;
        double sent_energy = 1e-30;
        for (size_t symbol = 0; symbol < known.symbols.size(); ++symbol, dc *= dc_step) {
            // The transmitter's own leakage is a steady signal on carrier 0.
            const cdouble sent =
                known.phasors[symbol] * (used           ? known.symbols[symbol][slot]
                                         : carrier == 0 ? 1.0F
                                                        : 0.0F);
            const cdouble value = received.near_dc[symbol][i];
            overlap += value * std::conj(dc);
            size += std::norm(dc);
            dc_on_sent += dc * std::conj(sent);
            received_on_sent += value * std::conj(sent);
            sent_energy += std::norm(sent);
        }
        overlap -= received_on_sent * std::conj(dc_on_sent) / sent_energy;
        size -= std::norm(dc_on_sent) / sent_energy;
    }
    return cfloat(overlap / size);
}

//! The channel by the preamble, less that by the first header symbol.
void front_end_estimator::channel_difference(const std::vector<band>& symbols,
                                             const known_header& known, band& out) const
{
    std::fill(out.begin(), out.end(), 0);
    for (size_t symbol = 0; symbol < 3; ++symbol)
        add_correlation(symbols[symbol].data(), known.symbols[symbol].data(),
                        std::conj(known.phasors[symbol]) * (symbol < 2 ? 0.5F : -1.0F),
                        out.size(), out.data());
}

/*!
 * The channel cancels in channel_difference() of y - β y*, for the right β only. That is
 * linear in β, so least squares finds it, at any carrier offset.
 */
cfloat front_end_estimator::image(const cfloat* frame, const header_spectrum& received,
                                  cfloat dc, const known_header& known)
{
    // The spectrum of y* is that of y at the opposite offset, mirrored and conjugated.
    d_transform.set({-received.error.carrier_offset, dc});
    for (size_t symbol = 0; symbol < d_mirrored.size(); ++symbol) {
        const cfloat* bins = d_transform.bins(frame, symbol);
        size_t bin = d_transform.bin(-d_grid.lowest);
        for (size_t slot = 0; slot < d_grid.span;
             ++slot, bin = (bin ? bin : d_grid.fft) - 1)
            d_mirrored[symbol][slot] = std::conj(bins[bin]);
    }
    channel_difference(received.symbols, known, d_error);
    channel_difference(d_mirrored, known, d_regressor);
    // The spectrum still holds some DC, which would swamp the carriers under it.
    for (int i = 0; i < header_spectrum::dc_bins; ++i)
        if (const size_t slot =
                d_transform.bin(received.first_dc_carrier() + i - d_grid.lowest);
            slot < d_grid.span)
            d_error[slot] = d_regressor[slot] = 0;

    const cdouble overlap = correlate(d_error, d_regressor);
    const double size = energy(d_regressor);
    // Noise passes this test in one frame of 8,000, and then does little harm.
    const bool significant = std::norm(overlap) * static_cast<double>(d_grid.active()) >
                             9 * size * energy(d_error);
    // No radio has an image above -10 dB.
    return significant && std::norm(overlap) < 0.1 * size * size ? cfloat(overlap / size)
                                                                 : 0;
}

float front_end_estimator::strongest_carrier(const header_spectrum& received,
                                             const known_header& known)
{
    const auto count = static_cast<float>(known.symbols.size());
    const size_t zero = d_transform.bin(-d_grid.lowest);
    band& gain = d_regressor;
    std::fill(gain.begin(), gain.end(), 0);
    cfloat leakage = 0;
    for (size_t symbol = 0; symbol < known.symbols.size(); ++symbol) {
        const cfloat weight = std::conj(known.phasors[symbol]) / count;
        add_correlation(received.symbols[symbol].data(), known.symbols[symbol].data(),
                        weight, gain.size(), gain.data());
        if (zero < d_grid.span)
            leakage += received.symbols[symbol][zero] * weight;
    }
    return std::max(mrimci::strongest_carrier(gain), std::norm(leakage));
}

} // namespace gr::mrimci
