// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/sender_image.h"

#include "ofdm/carrier_math.h"

namespace gr::mrimci {

sender_image::sender_image(const numerology& grid)
    : d_grid(grid), d_pilot_ratios(grid.band_size), d_work(grid.band_size),
      d_mirrored(grid.band_size)
{
    for (const uint32_t slot : grid.pilot_slots)
        d_work[slot] = grid.training[slot];
    mirror(grid, d_work, d_mirrored);
    multiply_conjugate(d_mirrored, d_work, d_pilot_ratios);
}

//! With S' what left the sender, that is |S|² / conj(S').
const band& sender_image::reference(const band& sent)
{
    if (d_alpha == cfloat(0))
        return sent;
    mirror(d_grid, sent, d_mirrored);
    d_work = sent;
    add_scaled(d_mirrored.data(), d_alpha, d_work.size(), d_work.data());
    multiply_conjugate(sent, sent, d_mirrored);
    equalize(d_mirrored.data(), d_work.data(), 1e-12F, d_work.size(), d_work.data());
    for (cfloat& value : d_work)
        value = std::conj(value);
    return d_work;
}

void sender_image::remove(const cfloat* h, float noise_var, size_t symbols, cfloat* y)
{
    if (d_alpha == cfloat(0))
        return;
    // The mirrored carrier holds this one's image in turn.
    const float gain = 1 / (1 - std::norm(d_alpha));
    const size_t size = d_grid.band_size;
    for (size_t symbol = 0; symbol < symbols; ++symbol, y += size, h += size) {
        equalize(y, h, noise_var, size, d_work.data());
        mirror(d_grid, d_work, d_mirrored);
        cancel(h, d_mirrored.data(), d_alpha, gain, size, y);
    }
}

} // namespace gr::mrimci
