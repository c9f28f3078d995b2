// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/find/front_end_estimator.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {

front_end_estimator::front_end_estimator(const numerology& grid)
    : d_grid(grid), d_transform(grid), d_mirrored(3, band(grid.band_size)),
      d_error(grid.band_size), d_regressor(d_error), d_work(d_error),
      d_training_ratio(d_error)
{
    mirror(grid, grid.training, d_work);
    multiply_conjugate(d_work, grid.training, d_training_ratio);
}

/*!
 * A carrier offset moves carriers onto DC, so the mean of the samples is a poor estimate
 * of it. This fits DC by least squares, with each nearby carrier's gain left free.
 */
steady_tones front_end_estimator::tones(const header_spectrum& received,
                                        const std::vector<band>& known)
{
    const double offset = received.error.carrier_offset;
    d_transform.set({offset});
    const cfloat* dc_bins = d_transform.bins(d_transform.ones(), 0);
    const cdouble dc_step =
        std::polar(1.0, -2 * pi * offset * static_cast<double>(d_grid.symbol()) /
                            static_cast<double>(d_grid.fft));

    cdouble overlap = 0;
    cdouble dc_at_zero = 0;
    double size = 1e-4 * static_cast<double>(d_grid.fft * d_grid.fft);
    for (int i = 0, carrier = received.first_dc_carrier(); i < header_spectrum::dc_bins;
         ++i, ++carrier) {
        const size_t slot = d_transform.bin(carrier - d_grid.lowest);
        const bool used = slot < d_grid.span && d_grid.training[slot] != cfloat(0);
        cdouble dc = dc_bins[d_transform.bin(carrier)];
        cdouble dc_on_sent = 0;
        cdouble received_on_sent = 0;
        double sent_energy = 1e-30;
        for (size_t symbol = 0; symbol < known.size(); ++symbol, dc *= dc_step) {
            // The transmitter's own leakage is a steady signal on carrier 0.
            const cdouble sent = received.phasors[symbol] * (used ? known[symbol][slot]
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
        if (carrier == 0)
            dc_at_zero = dc_on_sent / sent_energy;
    }
    const cdouble dc = overlap / size;

    const size_t zero = d_transform.bin(-d_grid.lowest);
    if (zero < d_grid.span && d_grid.training[zero] != cfloat(0))
        return {cfloat(dc), 0};
    cdouble leakage = -dc * dc_at_zero;
    for (size_t symbol = 0; symbol < known.size(); ++symbol)
        leakage +=
            cdouble(received.centre[symbol] * std::conj(received.phasors[symbol])) /
            static_cast<double>(known.size());
    return {cfloat(dc), cfloat(leakage / static_cast<double>(d_grid.fft))};
}

//! The channel by the preamble, less that by the first header symbol.
void front_end_estimator::channel_difference(const std::vector<band>& symbols,
                                             const std::vector<cfloat>& phasors,
                                             const std::vector<band>& known,
                                             band& out) const
{
    std::fill(out.begin(), out.end(), 0);
    for (size_t symbol = 0; symbol < 3; ++symbol)
        add_correlation(symbols[symbol].data(), known[symbol].data(),
                        std::conj(phasors[symbol]) * (symbol < 2 ? 0.5F : -1.0F),
                        out.size(), out.data());
}

//! The power of d_error along d_regressor, over its power per carrier.
float front_end_estimator::score_of_regressor(const header_spectrum& received)
{
    // The spectrum still holds some DC, which would swamp the carriers under it.
    for (int i = 0; i < header_spectrum::dc_bins; ++i)
        if (const size_t slot =
                d_transform.bin(received.first_dc_carrier() + i - d_grid.lowest);
            slot < d_grid.span)
            d_error[slot] = d_regressor[slot] = 0;
    return static_cast<float>(std::norm(cdouble(correlate(d_error, d_regressor))) *
                              static_cast<double>(d_grid.active()) /
                              (double{energy(d_regressor)} * energy(d_error) + 1e-70));
}

//! The channel cancels in channel_difference(), and the images do not.
float front_end_estimator::receiver_image_score(const cfloat* frame,
                                                const header_spectrum& received,
                                                cfloat dc, const std::vector<band>& known)
{
    channel_difference(received.symbols, received.phasors, known, d_error);
    d_transform.set({-received.error.carrier_offset, dc});
    for (size_t symbol = 0; symbol < d_mirrored.size(); ++symbol)
        d_transform.read_conjugate(frame, symbol, d_mirrored[symbol]);
    channel_difference(d_mirrored, received.phasors, known, d_regressor);
    return score_of_regressor(received);
}

//! The sender's image multiplies each carrier by 1 + α conj(S[-k]) / S[k].
float front_end_estimator::sender_image_score(const header_spectrum& received,
                                              const std::vector<band>& known)
{
    channel_difference(received.symbols, received.phasors, known, d_error);
    const band& sent = known[2];
    mirror(d_grid, sent, d_work);
    d_regressor = d_training_ratio;
    add_correlation(d_work.data(), sent.data(), -1, sent.size(), d_regressor.data());
    multiply_conjugate(received.symbols[2], sent, d_work);
    multiply(d_regressor, d_work, d_regressor);
    return score_of_regressor(received);
}

float front_end_estimator::strongest_carrier(const header_spectrum& received,
                                             const std::vector<band>& known)
{
    const auto count = static_cast<float>(known.size());
    std::fill(d_work.begin(), d_work.end(), 0);
    for (size_t symbol = 0; symbol < known.size(); ++symbol)
        add_correlation(received.symbols[symbol].data(), known[symbol].data(),
                        std::conj(received.phasors[symbol]) / count, d_work.size(),
                        d_work.data());
    return mrimci::strongest_carrier(d_work);
}

} // namespace gr::mrimci
