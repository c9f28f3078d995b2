// SPDX-License-Identifier: GPL-3.0-or-later
// The part of acquisition that turns the header's symbols into LLRs.

#include "ofdm/find/acquisition.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_math.h"

#include <algorithm>

namespace gr::mrimci {

//! A weighted least-squares line through the header's pilots. Phase noise takes each
//! symbol off that line, and is followed as far as it exceeds the pilots' own noise.
void acquisition::estimate_phases(double step)
{
    double information = 0; // Fisher's, about the step
    double pilot_snr = 1e-30;
    std::fill(d_sums.begin(), d_sums.end(), 0);
    for (const branch& antenna : d_branches) {
        const band& response = antenna.preamble.fit;
        information += energy(response) * antenna.weight / 2;
        for (const uint32_t slot : d_grid.pilot_slots) {
            const cfloat matched = std::conj(response[slot] * d_grid.training[slot]);
            pilot_snr += std::norm(response[slot]) * antenna.weight;
            for (size_t symbol = 2; symbol < d_sums.size(); ++symbol)
                d_sums[symbol] += antenna.received.symbols[symbol][slot] * matched *
                                  antenna.weight_at(symbol);
        }
    }
    const auto time = [](size_t symbol) { return static_cast<double>(symbol) - 0.5; };
    double gradient = 0;
    for (size_t symbol = 2; symbol < d_sums.size(); ++symbol) {
        const cfloat sum =
            d_sums[symbol] * fast_phasor(-step * static_cast<double>(symbol));
        gradient += time(symbol) * sum.imag();
        information += time(symbol) * time(symbol) * std::abs(sum.real());
    }
    const double correction = gradient / (information + 1e-70);

    double phase_variance = 0;
    for (size_t symbol = 0; symbol < d_phases.size(); ++symbol) {
        d_phases[symbol] = step * static_cast<double>(symbol) +
                           (symbol < 2 ? 0 : correction * time(symbol));
        d_sums[symbol] = angle_of(d_sums[symbol] * fast_phasor(-d_phases[symbol]));
        phase_variance +=
            std::norm(d_sums[symbol]) / static_cast<double>(d_grid.header_symbols);
    }
    // Three times the pilots' variance of 1 / (2 SNR), so that clean air keeps the line.
    const double pilot_weight =
        std::max(0.0, 1 - 1.5 / (pilot_snr * phase_variance + 1e-30));
    for (size_t symbol = 2; symbol < d_phases.size(); ++symbol)
        d_phases[symbol] += pilot_weight * d_sums[symbol].real();
}

//! Maximum-ratio combining of QPSK is a sum of the antennas' LLRs. They also stay in
//! d_work.
void acquisition::demodulate(size_t symbol, cfloat derotation)
{
    std::fill(d_work.begin(), d_work.end(), 0);
    for (const branch& antenna : d_branches)
        add_correlation(antenna.received.symbols[symbol].data(),
                        antenna.preamble.fit.data(),
                        derotation * std::sqrt(8.0F) * antenna.weight_at(symbol),
                        d_work.size(), d_work.data());
    float* llr = &d_llrs[2 * (symbol - 2) * d_grid.data_slots.size()];
    const cfloat* const carriers = d_work.data();
    for (const uint32_t slot : d_grid.data_slots) {
        std::memcpy(llr, &carriers[slot], sizeof(cfloat));
        llr += 2;
    }
}

//! Moves the channel towards y / x, as far as the soft decisions x in d_work are sure.
void acquisition::update_channel(branch& antenna, size_t symbol)
{
    channel_snapshot& channel = antenna.preamble;
    const band& y = antenna.received.symbols[symbol];
    for (size_t slot = 0; slot < d_grid.span; ++slot)
        channel.response[slot] = (channel.fit[slot] * (1 - std::norm(d_work[slot])) +
                                  y[slot] * std::conj(d_work[slot])) *
                                 std::norm(d_grid.training[slot]) *
                                 std::conj(d_ramp[slot]);
    d_smoother.analyse(&channel, 1);
    d_smoother.smooth_mean(channel.fit);
    multiply(channel.fit, d_ramp, channel.fit);
}

/*!
 * Soft decision-directed tracking (expectation-maximisation). Each symbol starts from the
 * channel of the one before, and its decisions and the smoothed channel refine each
 * other. The error of that channel counts as noise, and grows with each symbol.
 */
void acquisition::demodulate_through_fading()
{
    // Found by simulation at a Doppler of 5% on six paths. More rounds gain little, and
    // with a smaller error the first decisions lock in.
    constexpr int rounds = 12;
    constexpr float channel_error_per_symbol = 0.6F;
    for (size_t symbol = 2; symbol < d_phases.size(); ++symbol) {
        for (branch& antenna : d_branches) {
            const float power = power_on_carriers(antenna.received.symbols[symbol]);
            antenna.weight =
                1 / (antenna.noise +
                     channel_error_per_symbol * static_cast<float>(symbol - 1) * power);
        }
        for (int round = 0; round < rounds; ++round) {
            demodulate(symbol, 1);
            for (const uint32_t slot : d_grid.data_slots)
                d_work[slot] =
                    std::sqrt(0.5F) * cfloat(std::tanh(d_work[slot].real() / 2),
                                             std::tanh(d_work[slot].imag() / 2));
            for (const uint32_t slot : d_grid.pilot_slots)
                d_work[slot] = d_grid.training[slot];
            for (branch& antenna : d_branches)
                update_channel(antenna, symbol);
        }
    }
    estimate_channels();
}

} // namespace gr::mrimci
