// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/spectral_excision.h"

#include "ofdm/clean/kernels.h"

#include <algorithm>
#include <utility>

namespace gr::mrimci {
namespace {

//! A cell of noise has about 12 degrees of freedom, and passes this multiple of the
//! median once in 1e9.
constexpr float detection_factor = 6;
//! A wide peak may be the channel's own up to this multiple. Six Rayleigh paths pass half
//! of it in one frame of 1,000.
constexpr float highest_channel_peak = 100;
//! Cells beside a detected one belong to it while they stay above this multiple.
constexpr float skirt_factor = 2;
//! Inside such a region, bins below this multiple are taken for signal. In simulation,
//! 1.7 takes more of the signal beside a tone, and 3.75 leaves more of a neighbour.
constexpr float bin_factor = 2.5F;
//! Single precision shows nothing this far below the strongest cell or DC.
constexpr float dynamic_range = 1e-9F;
//! On each side of DC. Beyond them the window's side lobes are 85 dB down.
constexpr size_t dc_cells = 2;

} // namespace

spectral_excision::spectral_excision(const numerology& grid)
    : d_size(cell_bins * std::min<size_t>(grid.fft, 1024)),
      d_occupied_cells(std::max<size_t>(grid.active() * cells() / grid.fft, 2)),
      d_carriers_per_cell(static_cast<float>(grid.fft) / static_cast<float>(cells())),
      d_window(2 * d_size), d_forward(d_size, fft::forward), d_cells(cells()),
      d_marked(cells()), d_marked_before(cells())
{
    // The Vorbis window: its squares add up to one at half overlap, and its side lobes
    // fall fast enough to keep a tone at +30 dB within two carriers.
    for (size_t i = 0; i < d_size; ++i) {
        const double sine =
            std::sin(pi * (static_cast<double>(i) + 0.5) / static_cast<double>(d_size));
        d_window[2 * i] = d_window[2 * i + 1] =
            static_cast<float>(std::sin(pi / 2 * sine * sine));
        d_forward.in()[i] = d_window[2 * i];
    }
    const cfloat* bins = d_forward.execute();
    d_window_bins.assign(bins, bins + dc_cells * cell_bins + 1);
}

//! The median of as many of the strongest cells as the signal fills, so that the empty
//! cells of a sparse layout do not count.
float spectral_excision::median_cell() const
{
    return ranked_power(d_cells.data(), cells(), d_occupied_cells / 2);
}

//! Subtracts from the block's bins what a constant puts there.
void spectral_excision::take_out_mean(cfloat mean)
{
    cfloat* bins = d_forward.out();
    for (size_t bin = 0; bin < dc_cells * cell_bins; ++bin) {
        bins[bin] -= mean * d_window_bins[bin];
        bins[d_size - 1 - bin] -= mean * std::conj(d_window_bins[bin + 1]);
    }
}

bool spectral_excision::detect(const cfloat* block, float wanted_peak, bool may_fade)
{
    apply_window(block, d_dc, d_window.data(), d_size, d_forward.in());
    const cfloat mean = d_forward.execute()[0] / d_window_bins[0].real();
    take_out_mean(mean);
    float strongest = cell_powers(d_forward.out(), d_size, d_cells.data());

    // By Parseval's theorem, for a window whose mean square is 1/2.
    const float cell_scale = static_cast<float>(d_size * d_size) / 2;
    const float wanted = wanted_peak * d_carriers_per_cell * cell_scale;
    d_reference =
        std::max({median_cell(), 1e-30F,
                  dynamic_range * (strongest + cell_scale * std::norm(d_dc + mean))});
    const float threshold = detection_factor * std::max(d_reference, wanted);

    // The mean is DC only if nothing else is left there. Else it is part of a tone.
    if (std::max(d_cells.front(), d_cells.back()) > threshold) {
        take_out_mean(-mean);
        strongest = cell_powers(d_forward.out(), d_size, d_cells.data());
    } else {
        d_dc += mean;
    }
    std::swap(d_marked, d_marked_before);
    forget();
    d_has_peak = strongest > detection_factor * d_reference;
    return d_has_peak && mark_cells(wanted, may_fade);
}

//! The mean of the cells 6 to 9 away, on the stronger side. A peak of the channel is
//! still high there, and narrowband interference is not.
float spectral_excision::surroundings(size_t cell) const
{
    float below = 0;
    float above = 0;
    for (size_t distance = 6; distance < 10; ++distance) {
        below += d_cells[(cell + cells() - distance) % cells()];
        above += d_cells[(cell + distance) % cells()];
    }
    return std::max(below, above) / 4;
}

//! Interference that is under way needs only stand above the median.
bool spectral_excision::starts_region(size_t cell, float wanted, bool may_fade) const
{
    const float power = d_cells[cell];
    if (!(power > detection_factor * d_reference))
        return false;
    if (d_marked_before[cell])
        return true;
    if (!may_fade)
        return power > detection_factor * wanted;
    // Fading may double the strongest carrier since the header.
    return power > 2 * detection_factor * wanted &&
           (power > highest_channel_peak * d_reference ||
            power > detection_factor * surroundings(cell));
}

//! Hysteresis: a region starts above one threshold, and ends one cell past a lower one.
bool spectral_excision::mark_cells(float wanted, bool may_fade)
{
    const size_t count = cells();
    const float end = skirt_factor * std::max(d_reference, wanted / 2);
    bool found = false;
    for (size_t cell = 0; cell < count; ++cell) {
        if (d_marked[cell] || !starts_region(cell, wanted, may_fade))
            continue;
        found = true;
        d_marked[cell] = 1;
        for (const size_t step : {size_t{1}, count - 1}) {
            size_t next = cell;
            do {
                next = next + step < count ? next + step : next + step - count;
            } while (!std::exchange(d_marked[next], 1) && d_cells[next] > end);
        }
    }
    return found;
}

void spectral_excision::interference(std::vector<excised_cell>& found) const
{
    const cfloat* bins = d_forward.out();
    const float level = d_reference / cell_bins;
    const float inverse_scale = 1 / static_cast<float>(d_size);
    for (size_t cell = 0; cell < cells(); ++cell) {
        if (!d_marked[cell])
            continue;
        excised_cell& out = found.emplace_back();
        out.index = cell;
        const size_t first = cell * cell_bins;
        std::array<float, cell_bins + 2> power{};
        power.front() = std::norm(bins[(first ? first : d_size) - 1]);
        power.back() =
            std::norm(bins[first + cell_bins < d_size ? first + cell_bins : 0]);
        for (size_t i = 0; i < cell_bins; ++i)
            power[i + 1] = std::norm(bins[first + i]);
        for (size_t i = 0; i < cell_bins; ++i) {
            // Three bins together, as a band of noise has chance nulls.
            const float local = (power[i] + 2 * power[i + 1] + power[i + 2]) / 4;
            const float share = local > bin_factor * level ? 1 - level / local : 0;
            out.bins[i] = bins[first + i] * (share * inverse_scale);
            out.loss += share / cell_bins;
        }
    }
}

const cfloat* cell_synthesis::run(const std::vector<excised_cell>& cells)
{
    const auto bins_of = [this](const excised_cell& cell) {
        return d_inverse.in() + cell.index * excised_cell::size;
    };
    for (const excised_cell& cell : cells)
        std::copy(cell.bins.begin(), cell.bins.end(), bins_of(cell));
    const cfloat* samples = d_inverse.execute();
    for (const excised_cell& cell : cells)
        std::fill_n(bins_of(cell), excised_cell::size, 0);
    return samples;
}

} // namespace gr::mrimci
