#include "ofdm/delay_profile.h"

#include "ofdm/carrier_math.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::mrimci {

delay_profile::delay_profile(const numerology& grid)
    : d_grid(grid), d_transform(grid.fft, fft::inverse), d_taper(grid.band_size),
      d_tapered(grid.band_size), d_power(grid.fft), d_latest(grid.fft)
{
    // A Hamming taper keeps a strong path's side lobes from passing for paths.
    float sum = 0;
    for (size_t i = 0; i < grid.span; ++i) {
        const double angle =
            2 * pi * (static_cast<double>(i) + 0.5) / static_cast<double>(grid.span);
        d_taper[i] = static_cast<float>(0.54 - 0.46 * std::cos(angle)) *
                     std::abs(grid.training[i]);
        sum += d_taper[i].real();
    }
    scale(d_taper, 1 / sum);
}

void delay_profile::clear()
{
    std::fill(d_power.begin(), d_power.end(), 0.0F);
    d_weight = 0;
}

void delay_profile::add(const band& response, float weight)
{
    d_weight += weight;
    multiply(response, d_taper, d_tapered);
    d_transform.load_band(d_grid, d_tapered.data());
    volk_32fc_magnitude_squared_32f_a(d_latest.data(), d_transform.execute(), d_grid.fft);
    for (size_t i = 0; i < d_grid.fft; ++i)
        d_power[i] += weight * d_latest[i];
}

double delay_profile::centre() const
{
    const int size = static_cast<int>(d_grid.fft);
    const int prefix = static_cast<int>(d_grid.prefix);
    int peak = static_cast<int>(std::max_element(d_power.begin(), d_power.end()) -
                                d_power.begin());
    peak -= peak > (size + prefix) / 2 ? size : 0;
    const auto at = [&](int delay) {
        return d_power[delay < 0 ? delay + size : delay >= size ? delay - size : delay];
    };

    const int reach = std::min(prefix + 2, 3 * size / 8);
    float noise = 0;
    for (int delay = peak + reach + 1; delay < peak + size - reach; ++delay)
        noise += at(delay);
    noise /= static_cast<float>(size - 2 * reach - 1);
    // Noise passes the first term in about one profile in thirty, at any FFT size.
    const float threshold =
        std::min(at(peak), std::max(noise * std::log(60.0F * static_cast<float>(reach)),
                                    at(peak) * 0.002F));

    int first = peak - reach;
    int last = peak + reach;
    while (first < last) {
        const bool too_wide = last - first > prefix + 4;
        if (first < peak && at(first) < threshold)
            ++first;
        else if (last > peak && at(last) < threshold)
            --last;
        else if (!too_wide)
            break;
        else
            first < peak && (last == peak || at(first + 1) < at(last - 1)) ? ++first
                                                                           : --last;
    }
    return (first + last) / 2.0;
}

} // namespace gr::mrimci
