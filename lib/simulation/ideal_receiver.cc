// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/ideal_receiver.h"

#include <algorithm>

namespace gr::mrimci {

ideal_receiver::ideal_receiver(const frame_format& format, const channel_spec& spec,
                               link_channel& channel, decoder_options how,
                               double backoff_db)
    : d_format(format), d_grid(format.grid()), d_spec(spec), d_channel(channel),
      d_how(std::move(how)),
      d_gain(static_cast<float>(
          spec.fft * std::sqrt(from_db(-backoff_db) /
                               static_cast<double>(d_grid.active() * spec.ports)))),
      d_fft(d_grid.fft, fft::forward), d_variances(d_grid.band_size),
      d_taps(spec.antennas * spec.ports * channel.length()),
      d_y(spec.antennas * d_grid.band_size), d_h(spec.ports * d_y.size())
{
    place_window();
    // The leading term of Clarke's inter-carrier interference.
    d_leakage += std::pow(pi * spec.doppler * spec.fft, 2) / 6;
}

//! Where the mean channel leaks least from symbol to symbol. A tap outside the prefix
//! keeps the share c of its amplitude, and 1 - c² of its power is interference.
void ideal_receiver::place_window()
{
    const std::vector<double>& profile = d_channel.profile();
    const auto share = [this](size_t tap, size_t delay) {
        const size_t outside =
            tap < delay ? delay - tap : tap - std::min(tap, delay + d_grid.prefix);
        return std::max(0.0, 1 - static_cast<double>(outside) / d_spec.fft);
    };
    for (size_t delay = 0; delay < profile.size(); ++delay) {
        double leakage = 0;
        for (size_t tap = 0; tap < profile.size(); ++tap)
            leakage += profile[tap] * (1 - std::pow(share(tap, delay), 2));
        if (delay == 0 || leakage < d_leakage) {
            d_leakage = leakage;
            d_delay = delay;
        }
    }
    for (size_t tap = 0; tap < profile.size(); ++tap)
        d_share.push_back(static_cast<float>(share(tap, d_delay)));
}

size_t ideal_receiver::window_of(const frame_shape& shape, size_t symbol) const
{
    return shape.payload_position(symbol) * d_grid.symbol() + d_grid.prefix + d_delay;
}

//! The interference on each carrier is its mean over the frame.
void ideal_receiver::measure_variances(const arriving_frame& frame,
                                       const frame_shape& shape)
{
    const auto symbols = static_cast<float>(shape.payload_symbols);
    const double signal = static_cast<double>(d_spec.ports) * d_gain * d_gain;
    std::fill(d_variances.begin(), d_variances.end(),
              frame.noise_power * d_spec.fft + d_leakage * signal);
    for (size_t symbol = 0; frame.interference && symbol < shape.payload_symbols;
         ++symbol) {
        d_fft.execute(frame.interference + window_of(shape, symbol));
        d_fft.store_band(d_grid, d_y.data());
        for (size_t slot = 0; slot < d_grid.span; ++slot)
            d_variances[slot] += std::norm(d_y[slot]) / symbols;
    }
}

//! The response of each antenna and port, in the middle of an FFT window.
void ideal_receiver::transform_channel(size_t window)
{
    const size_t size = d_grid.fft;
    d_channel.taps_at(static_cast<double>(window) + (d_spec.fft - 1) / 2.0,
                      d_taps.data());
    const cfloat* tap = d_taps.data();
    for (size_t first = 0; first < d_h.size(); first += d_grid.band_size) {
        std::fill_n(d_fft.in(), size, 0);
        for (size_t delay = 0; delay < d_share.size(); ++delay)
            d_fft.in()[(delay + size - d_delay % size) % size] +=
                *tap++ * d_share[delay] * d_gain;
        d_fft.execute();
        d_fft.store_band(d_grid, &d_h[first]);
    }
}

frame_report ideal_receiver::receive(const arriving_frame& frame)
{
    const frame_shape shape = d_format.shape(frame.header.length);
    const size_t size = d_grid.band_size;
    measure_variances(frame, shape);
    const float least = *std::min_element(d_variances.begin(), d_variances.end());
    std::vector<antenna_symbol> antennas;
    for (size_t first = 0; first < d_y.size(); first += size)
        antennas.push_back(
            {&d_y[first], &d_h[first * d_spec.ports], d_variances.data(), least});

    d_combiner.start(size, d_spec.ports, d_format.streams(), d_format.coupled());
    d_planes.start(d_format, d_format.subblocks(frame.header.length));
    for (size_t symbol = 0; symbol < shape.payload_symbols; ++symbol) {
        const size_t window = window_of(shape, symbol);
        if (symbol == 0 || d_spec.doppler > 0)
            transform_channel(window);
        for (size_t antenna = 0; antenna < d_spec.antennas; ++antenna) {
            d_fft.execute(frame.samples + antenna * frame.stride + window);
            d_fft.store_band(d_grid, &d_y[antenna * size]);
        }
        d_planes.collect(symbol, d_combiner.combine(antennas.data(), antennas.size()));
    }
    frame_report report;
    report.header = frame.header;
    d_codec.decode(d_format.coding(), d_planes.all(), d_combiner.noise_var(), d_how, true,
                   report);
    return report;
}

} // namespace gr::mrimci
