#include "ofdm/acquisition.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

cfloat mean(const cfloat* samples, size_t count)
{
    // Independent sums let the compiler vectorise.
    std::array<float, 16> sums{};
    const auto* parts = reinterpret_cast<const float*>(samples);
    const size_t whole = 2 * count / sums.size() * sums.size();
    for (size_t i = 0; i < whole; i += sums.size())
        for (size_t lane = 0; lane < sums.size(); ++lane)
            sums[lane] += parts[i + lane];
    cfloat total = 0;
    for (size_t lane = 0; lane < sums.size(); lane += 2)
        total += cfloat(sums[lane], sums[lane + 1]);
    return total * (2 / static_cast<float>(whole));
}

} // namespace

acquisition::acquisition(const numerology& grid, double max_offset)
    : d_grid(grid), d_widest_shift(std::min(2 * static_cast<int>((max_offset + 1.5) / 2),
                                            static_cast<int>(grid.fft) / 2)),
      d_fft(grid.fft, fft::forward), d_remover(grid), d_profile(grid), d_smoother(grid),
      d_symbols(grid.known_symbols(), band(grid.band_size)),
      d_differences(grid.band_size), d_ramp(grid.band_size),
      d_work(grid.band_size), d_channel{d_work, 2},
      d_llrs(2 * grid.header_symbols * grid.data_slots.size()),
      d_near_dc(grid.known_symbols())
{
    for (size_t i = 0; i + 2 < grid.span; ++i)
        d_differences[i] = grid.training[i + 2] * std::conj(grid.training[i]);
    d_spectrum_differences.resize(grid.band_size +
                                  2 * static_cast<size_t>(d_widest_shift));
    d_spectrum.resize(d_spectrum_differences.size() + 2);
}

size_t acquisition::bin(int carrier) const
{
    const int size = static_cast<int>(d_grid.fft);
    while (carrier < 0)
        carrier += size;
    while (carrier >= size)
        carrier -= size;
    return carrier;
}

int acquisition::first_dc_carrier() const
{
    return static_cast<int>(std::floor(-d_error.carrier_offset)) - dc_bins / 2 + 1;
}

void acquisition::transform(const cfloat* origin, size_t symbol)
{
    const auto position =
        static_cast<ptrdiff_t>(symbol * d_grid.symbol() + d_grid.prefix);
    d_remover.apply(origin + position, position, d_grid.fft, d_fft.in());
    d_fft.execute();
}

//! The detector knows the offset only up to an even number of subcarriers. Products of
//! carriers two apart show the rest, whatever the timing error.
bool acquisition::find_whole_offset(const cfloat* candidate)
{
    // An even shift keeps each preamble symbol on its own carriers, so they share one
    // array.
    band& merged = d_spectrum;
    const int first = d_grid.lowest - d_widest_shift;
    for (int symbol = 0; symbol < 2; ++symbol) {
        transform(candidate, symbol);
        for (int i = (first ^ symbol) & 1; i < static_cast<int>(merged.size()); i += 2)
            merged[i] = d_fft.out()[bin(first + i)];
    }
    for (size_t i = 0; i < d_spectrum_differences.size(); ++i)
        d_spectrum_differences[i] = merged[i + 2] * std::conj(merged[i]);

    float best = 0;
    size_t best_start = 0;
    for (size_t start = 0; start <= 2 * static_cast<size_t>(d_widest_shift); start += 2) {
        std::copy_n(&d_spectrum_differences[start], d_grid.band_size, d_work.begin());
        const cdouble match = correlate(d_work, d_differences);
        std::copy_n(&merged[start], d_grid.band_size, d_work.begin());
        multiply(d_work, d_grid.training, d_work);
        const double power = energy(d_work);
        const auto score = static_cast<float>(std::norm(match) / (power * power + 1e-70));
        if (score > best) {
            best = score;
            best_start = start;
        }
    }
    if (best * static_cast<float>(d_grid.active()) < 7)
        return false;

    const int shift = static_cast<int>(best_start) - d_widest_shift;
    d_error.carrier_offset += shift;
    std::copy_n(&merged[best_start], d_grid.span, d_symbols[0].begin());
    d_symbols[1] = d_symbols[0];
    estimate_from_preamble(phasor(-2 * pi * shift * static_cast<double>(d_grid.prefix) /
                                  static_cast<double>(d_grid.fft)));
    return true;
}

void acquisition::estimate_from_preamble(cfloat second_turn)
{
    band& response = d_channel.response;
    std::fill(response.begin(), response.end(), 0);
    add_correlation(d_symbols[0].data(), d_grid.preamble[0].data(), 0.5F, response.size(),
                    response.data());
    add_correlation(d_symbols[1].data(), d_grid.preamble[1].data(), 0.5F * second_turn,
                    response.size(), response.data());
}

//! Each odd carrier should match its even neighbours, sent one symbol earlier.
double acquisition::phase_step_in_preamble()
{
    const band& response = d_channel.response;
    cfloat sum = 0;
    for (size_t i = d_grid.lowest & 1 ? 2 : 1; i + 1 < d_grid.span; i += 2)
        sum += response[i] * std::conj(response[i - 1] + response[i + 1]);
    return std::arg(sum);
}

void acquisition::demodulate_header()
{
    band& response = d_channel.response;
    carrier_ramp(d_grid, slope_of_delay(d_grid, static_cast<double>(d_grid.prefix) / 2),
                 d_ramp);
    estimate_from_preamble(1);
    multiply_conjugate(response, d_ramp, response);
    double step = phase_step_in_preamble();
    estimate_from_preamble(phasor(-step));
    multiply_conjugate(response, d_ramp, response);
    const float noise = d_smoother.smooth(&d_channel, 1);
    multiply(response, d_ramp, response);

    // The header's pilots lie further from the preamble, and so pin the step down better.
    double moment = 0;
    double inertia = energy(response) / 2;
    for (size_t symbol = 2; symbol < d_symbols.size(); ++symbol) {
        cfloat sum = 0;
        for (const uint32_t slot : d_grid.pilot_slots)
            sum += d_symbols[symbol][slot] *
                   std::conj(response[slot] * d_grid.training[slot]);
        const double lever = static_cast<double>(symbol) - 0.5;
        sum *= phasor(-step * static_cast<double>(symbol));
        moment += lever * sum.imag();
        inertia += lever * lever * std::abs(sum.real());
    }
    const double correction = moment / (inertia + 1e-70);

    float* llr = d_llrs.data();
    for (size_t symbol = 2; symbol < d_symbols.size(); ++symbol) {
        const double phase = step * static_cast<double>(symbol) +
                             correction * (static_cast<double>(symbol) - 0.5);
        multiply_conjugate(d_symbols[symbol], response, d_work);
        scale(d_work, phasor(-phase) * (std::sqrt(8.0F) / noise));
        for (const uint32_t slot : d_grid.data_slots) {
            *llr++ = d_work[slot].real();
            *llr++ = d_work[slot].imag();
        }
    }
    d_phase_step = step + correction;
}

bool acquisition::acquire(const cfloat* candidate, cfloat metric)
{
    // Starting early keeps both windows inside their symbols if the candidate is late.
    const auto early = static_cast<ptrdiff_t>(d_grid.prefix / 2);
    d_error = {std::arg(metric) / pi, mean(candidate, 2 * d_grid.symbol())};
    d_remover.set(d_error);
    if (!find_whole_offset(candidate - early))
        return false;
    d_profile.clear();
    d_profile.add(d_channel.response);
    d_start =
        std::lround(d_profile.centre() - static_cast<double>(d_grid.prefix) / 2) - early;
    const auto limit = static_cast<ptrdiff_t>(d_grid.fft) * 3 / 4;
    d_start = std::clamp(d_start, -limit, limit);

    const cfloat* frame = candidate + d_start;
    d_error.dc =
        mean(frame + d_grid.prefix, d_symbols.size() * d_grid.symbol() - d_grid.prefix);
    d_remover.set(d_error);
    const int first = first_dc_carrier();
    for (size_t symbol = 0; symbol < d_symbols.size(); ++symbol) {
        transform(frame, symbol);
        d_fft.store_band(d_grid, d_symbols[symbol].data());
        for (int i = 0; i < dc_bins; ++i)
            d_near_dc[symbol][i] = d_fft.out()[bin(first + i)];
    }
    demodulate_header();
    return true;
}

/*!
 * A carrier offset moves carriers onto DC, so the mean of the samples is a poor estimate
 * of it. This fits DC by least squares, with each nearby carrier's gain left free.
 */
cfloat acquisition::residual_dc(const std::vector<band>& known, double phase_step)
{
    std::fill_n(d_fft.in(), d_grid.fft, 1);
    d_remover.set({d_error.carrier_offset, 0});
    d_remover.apply(d_fft.in(), static_cast<ptrdiff_t>(d_grid.prefix), d_grid.fft,
                    d_fft.in());
    const cfloat* leakage = d_fft.execute();
    const cdouble dc_turn = std::polar(1.0, -2 * pi * d_error.carrier_offset *
                                                static_cast<double>(d_grid.symbol()) /
                                                static_cast<double>(d_grid.fft));
    const cdouble signal_turn = std::polar(1.0, phase_step);

    cdouble overlap = 0;
    double size = 1e-4 * static_cast<double>(d_grid.fft * d_grid.fft);
    for (int i = 0, carrier = first_dc_carrier(); i < dc_bins; ++i, ++carrier) {
        const size_t slot = bin(carrier - d_grid.lowest);
        const bool used = slot < d_grid.span && d_grid.training[slot] != cfloat(0);
        cdouble dc = leakage[bin(carrier)];
        cdouble phase = 1;
        cdouble dc_on_sent = 0;
        cdouble received_on_sent = 0;
        double sent_energy = 1e-30;
        for (size_t symbol = 0; symbol < known.size();
             ++symbol, dc *= dc_turn, phase *= signal_turn) {
            // The transmitter's own leakage is a steady signal on carrier 0.
            const cdouble sent = phase * (used           ? cdouble(known[symbol][slot])
                                          : carrier == 0 ? 1.0
                                                         : 0.0);
            const cdouble received = d_near_dc[symbol][i];
            overlap += received * std::conj(dc);
            size += std::norm(dc);
            dc_on_sent += dc * std::conj(sent);
            received_on_sent += received * std::conj(sent);
            sent_energy += std::norm(sent);
        }
        overlap -= received_on_sent * std::conj(dc_on_sent) / sent_energy;
        size -= std::norm(dc_on_sent) / sent_energy;
    }
    return cfloat(overlap / size);
}

front_end_error acquisition::refine(const std::vector<band>& known)
{
    // A straight line through the phases of the known symbols.
    const double middle = static_cast<double>(known.size() - 1) / 2;
    double moment = 0;
    double inertia = 0;
    for (size_t symbol = 0; symbol < known.size(); ++symbol) {
        multiply(d_channel.response, known[symbol], d_work);
        const cfloat sum = correlate(d_symbols[symbol], d_work) *
                           phasor(-d_phase_step * static_cast<double>(symbol));
        const double lever = static_cast<double>(symbol) - middle;
        moment += lever * std::arg(sum);
        inertia += lever * lever;
    }
    const double step = d_phase_step + moment / inertia;
    return {d_error.carrier_offset + step / (2 * pi) * static_cast<double>(d_grid.fft) /
                                         static_cast<double>(d_grid.symbol()),
            d_error.dc + residual_dc(known, step)};
}

} // namespace gr::mrimci
