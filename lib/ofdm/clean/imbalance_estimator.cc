// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/imbalance_estimator.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {

imbalance_estimator::imbalance_estimator(const numerology& grid)
    : d_grid(grid), d_direct(grid), d_mirrored(grid), d_constant(grid.band_size),
      d_positions(grid.band_size), d_work(d_constant), d_inverse(d_constant),
      d_ramp(d_constant)
{
    for (term_bands* bands : {&d_reference, &d_symbol, &d_other, &d_sums})
        bands->fill(d_constant);
    for (size_t slot = 0; slot < grid.band_size; ++slot)
        d_positions[slot] = static_cast<float>(slot) - static_cast<float>(grid.span) / 2;
}

void imbalance_estimator::read(size_t position, const band& sent, term_bands& out)
{
    // A preamble symbol has twice the power on half the carriers.
    d_inverse = sent;
    if (position < 2)
        scale(d_inverse, 0.5F);
    d_direct.read(d_frame, position, d_work);
    multiply_conjugate(d_work, d_inverse, out[received_term]);
    d_mirrored.read_conjugate(d_frame, position, d_work);
    multiply_conjugate(d_work, d_inverse, out[receiver_term]);
    mirror(d_grid, sent, d_work);
    multiply_conjugate(d_work, d_inverse, d_work);
    multiply(out[received_term], d_work, out[sender_term]);
    multiply_conjugate(d_constant, d_inverse, out[dc_term]);
    scale(out[dc_term], fast_phasor(-2 * pi * d_offset *
                                    static_cast<double>(position * d_grid.symbol()) /
                                    static_cast<double>(d_grid.fft)));
}

//! Gives a symbol the reference's gain and delay. Returns the phase slope per carrier
//! that this took, for which `slope` is a guess.
double imbalance_estimator::align(term_bands& symbol, double slope, bool fit_slope)
{
    const band& reference = d_reference[received_term];
    const size_t size = d_work.size();
    const auto turn = [&] {
        make_ramp(0, slope, size, d_ramp.data());
        multiply(symbol[received_term], d_ramp, d_work);
    };
    turn();
    // Each round is a least-squares fit for small angles.
    for (int round = 0; fit_slope && round < 2; ++round) {
        const double step = phase_slope(product_moments(reference.data(), d_work.data(),
                                                        d_positions.data(), size))
                                .slope();
        slope += step;
        turn();
        if (std::abs(step) * static_cast<double>(size) < 0.2)
            break;
    }
    scale(d_ramp, correlate(reference, d_work) / (energy(d_work) + 1e-30F));
    for (band& one : symbol)
        multiply(one, d_ramp, one);
    return slope;
}

//! Adds an aligned symbol to the normal equations. It is taken relative to the reference,
//! which changes nothing but the rounding.
void imbalance_estimator::add(term_bands& symbol, float weight)
{
    for (size_t i = 0; i < terms; ++i)
        add_scaled(d_reference[i].data(), -1, d_work.size(), symbol[i].data());
    // A symbol that a burst or a fade has changed counts for less.
    const float residual = energy(symbol[received_term]) + 1e-30F;
    if (d_count == 0)
        d_usual_residual = residual;
    weight *= std::min(1.0F, 2 * d_usual_residual / residual);

    for (size_t i = 0; i < terms; ++i) {
        d_gram[i][i] += energy(symbol[i]) * weight;
        for (size_t j = i + 1; j < terms; ++j)
            d_gram[i][j] += cdouble(correlate(symbol[j], symbol[i]) * weight);
        add_scaled(symbol[i].data(), weight, d_work.size(), d_sums[i].data());
    }
    d_weight += weight;
    ++d_count;
}

//! Gaussian elimination leaves the residual in the matrix's last element.
imbalance_estimate imbalance_estimator::solve(bool with_sender)
{
    gram_matrix& gram = d_gram;
    for (size_t i = 0; i < terms; ++i)
        for (size_t j = i; j < terms; ++j)
            gram[i][j] -= cdouble(correlate(d_sums[j], d_sums[i])) / d_weight;
    const double observations = d_count * static_cast<double>(d_grid.active());
    const double total = gram[received_term][received_term].real();
    const double signal = energy(d_reference[received_term]) + 1e-30;
    const double noise = total / observations + 1e-9 * signal / observations;

    // Priors settle what the frame leaves open, as at a carrier offset of zero: images
    // near -20 dB, and DC of about one carrier.
    const auto bins = static_cast<double>(d_grid.fft * d_grid.fft * d_grid.active());
    const std::array<double, received_term> variances{with_sender ? 0.01 : 1e-20, 0.01,
                                                      signal / bins};
    for (size_t i = 0; i < received_term; ++i)
        gram[i][i] += noise / variances[i];
    for (size_t pivot = 0; pivot < received_term; ++pivot)
        for (size_t i = pivot + 1; i < terms; ++i)
            for (size_t j = i; j < terms; ++j)
                gram[i][j] -= std::conj(gram[pivot][i]) / gram[pivot][pivot].real() *
                              gram[pivot][j];
    std::array<cdouble, received_term> found{};
    for (size_t i = received_term; i-- > 0;) {
        found[i] = gram[i][received_term];
        for (size_t j = i + 1; j < received_term; ++j)
            found[i] -= gram[i][j] * found[j];
        found[i] /= gram[i][i].real();
    }

    // Noise passes this in one frame of 150, and then adds under 0.1 dB.
    const double explained = total - gram[received_term][received_term].real();
    // No radio has an image above -10 dB.
    if (!(explained > 9 * noise && std::norm(found[sender_term]) < 0.1 &&
          std::norm(found[receiver_term]) < 0.1))
        return {};
    return {with_sender ? cfloat(found[sender_term]) : 0, cfloat(found[receiver_term]),
            cfloat(found[dc_term])};
}

imbalance_estimate imbalance_estimator::run(const cfloat* frame, const frame_shape& shape,
                                            const std::vector<band>& known,
                                            double carrier_offset, cfloat dc)
{
    d_frame = frame;
    d_offset = carrier_offset;
    d_direct.set({carrier_offset});
    d_direct.read(d_direct.ones(), 0, d_constant);
    d_direct.set({carrier_offset, dc});
    d_mirrored.set({-carrier_offset, dc});
    d_gram = {};
    d_weight = 1;
    d_count = 0;
    for (band& sum : d_sums)
        std::fill(sum.begin(), sum.end(), 0);

    constexpr size_t reference = 2;
    read(reference, known[reference], d_reference);
    read(0, known[0], d_symbol);
    read(1, known[1], d_other);
    align(d_symbol, 0, false);
    align(d_other, 0, false);
    for (size_t i = 0; i < terms; ++i)
        add_scaled(d_other[i].data(), 1, d_work.size(), d_symbol[i].data());
    add(d_symbol, 2);

    // The distance doubles from one training symbol to the next, so the drift of the
    // sample clock so far is a good guess.
    double drift = 0;
    const auto take = [&](size_t position, const band& sent, bool far) {
        const auto distance = static_cast<double>(position - reference);
        read(position, sent, d_symbol);
        drift = align(d_symbol, drift * distance, far) / distance;
        add(d_symbol, 1);
    };
    if (known.size() > reference + 1)
        take(known.size() - 1, known.back(), false);
    // Past this the clock may have moved the symbols out of the FFT window.
    const size_t max_symbols = 4000 * d_grid.prefix / d_grid.symbol();
    const size_t last =
        std::clamp<size_t>(max_symbols / shape.segment, 1, shape.segments());
    for (size_t segment = frame_shape::longest_segment / shape.segment; shape.ports == 1;
         segment *= 2) {
        take(shape.training_position(std::min(segment, last)), d_grid.training, true);
        if (segment >= last)
            break;
    }
    return solve(shape.ports == 1);
}

} // namespace gr::mrimci
