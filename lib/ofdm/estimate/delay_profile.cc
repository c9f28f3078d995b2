// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/delay_profile.h"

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
    d_weight = d_squared_weights = 0;
}

void delay_profile::add(const cfloat* response, float weight)
{
    d_weight += weight;
    d_squared_weights += weight * weight;
    std::copy_n(response, d_grid.band_size, d_tapered.begin());
    multiply(d_tapered, d_taper, d_tapered);
    d_transform.load_band(d_grid, d_tapered.data());
    volk_32fc_magnitude_squared_32f_a(d_latest.data(), d_transform.execute(), d_grid.fft);
    for (size_t i = 0; i < d_grid.fft; ++i)
        d_power[i] += weight * d_latest[i];
}

float delay_profile::at(int delay) const
{
    const int size = static_cast<int>(d_grid.fft);
    return d_power[delay < 0 ? delay + size : delay >= size ? delay - size : delay];
}

//! A path that lies d samples outside the prefix adds interference in proportion to d.
//! The sum is convex in the window's position, so its slope leads to the minimum.
int delay_profile::min_interference(int first, int last, float threshold) const
{
    // The taper spreads a third of a path's power onto each neighbouring delay.
    const auto path = [&](int delay) {
        const float own = at(delay) - 0.4F * std::max(at(delay - 1), at(delay + 1));
        return delay >= first && delay <= last && at(delay) >= threshold && own > 0
                   ? double{own}
                   : 0;
    };
    const int prefix = static_cast<int>(d_grid.prefix);
    int shift = (first + last - prefix) / 2;
    const auto slope = [&](int from) {
        double sum = 0;
        for (int delay = first; delay <= from; ++delay)
            sum += path(delay);
        for (int delay = from + prefix + 1; delay <= last; ++delay)
            sum -= path(delay);
        return sum;
    };
    for (int step = 1 << floor_log2(prefix); step > 0; step /= 2) {
        while (slope(shift + step - 1) < 0)
            shift += step;
        while (slope(shift - step) > 0)
            shift -= step;
    }
    return shift;
}

window_placement delay_profile::place_window(size_t range, float notched)
{
    const int size = static_cast<int>(d_grid.fft);
    const int prefix = static_cast<int>(d_grid.prefix);
    // A copy that starts at the earliest delay needs no wrapping.
    const int period = 2 * static_cast<int>(range);
    const int earliest = prefix / 2 - static_cast<int>(range) + 1;
    std::rotate_copy(d_power.begin(), d_power.begin() + (earliest + size) % size,
                     d_power.end(), d_latest.begin());
    uint32_t index = 0;
    volk_32f_index_max_32u_a(&index, d_latest.data(), period);
    const int peak = earliest + static_cast<int>(index);
    const float strongest = at(peak);

    // Paths may lie this far from the strongest. The delays after them show the noise.
    const int reach = std::min(2 * prefix + 2, 3 * period / 8);
    float noise = 0;
    for (int delay = peak + reach + 1; delay < peak + period - reach; ++delay)
        noise += at(delay);
    noise /= static_cast<float>(period - 2 * reach - 1);
    // Noise passes the first term in about one profile in thirty, at any FFT size. The
    // second is above the side lobes of the empty carrier at DC, and of any notches.
    const float spread = std::sqrt(d_squared_weights) / d_weight; // 1 / √(profiles added)
    const float single = std::log(60.0F * static_cast<float>(reach));
    const float chance = noise * (1 + (single - 1) * spread * (0.6F + 0.4F * spread));
    const float side_lobes = strongest * (0.002F + 4 * notched * notched);
    const float threshold = std::min(strongest, std::max(chance, side_lobes));
    // A false path would do more harm beyond the prefix, so there it must be clearer.
    const auto is_path = [&](int delay) {
        return at(delay) >= threshold && (std::abs(delay - peak) <= prefix + 2 ||
                                          at(delay) >= 2.5F * single * noise);
    };

    int first = peak - reach;
    int last = peak + reach;
    while (first < peak && !is_path(first))
        ++first;
    while (last > peak && !is_path(last))
        --last;
    const double centre = (first + last) / 2.0;
    if (last - first > prefix)
        return {centre, min_interference(first, last, threshold), false};
    return {centre, std::lround(centre - prefix / 2.0),
            last - first + prefix / 8 <= prefix};
}

} // namespace gr::mrimci
