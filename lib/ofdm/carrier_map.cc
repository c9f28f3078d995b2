// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_map.h"

#include "support/errors.h"

namespace gr::mrimci {

std::vector<cfloat> zadoff_chu_sequence(size_t length)
{
    std::vector<cfloat> sequence;
    for (size_t n = 1; n <= length; ++n)
        sequence.push_back(
            phasor(-pi * static_cast<double>(n * (n + length % 2) % (2 * length)) /
                   static_cast<double>(length)));
    return sequence;
}

carrier_map::carrier_map(const numerology& grid, size_t subblock_size, bool zadoff_chu)
    : d_grid(grid), d_size(subblock_size),
      d_per_symbol(grid.data_slots.size() / subblock_size)
{
    if (d_per_symbol == 0)
        reject("a subblock needs ", subblock_size, " carriers, but the layout has ",
               grid.data_slots.size(), " data carriers");
    d_moves = moves_for(grid.data_slots, d_size, d_per_symbol);
    if (zadoff_chu)
        d_zadoff_chu = zadoff_chu_sequence(d_per_symbol * d_size);
}

void carrier_map::place(const cfloat* planes, size_t subblocks, size_t symbol,
                        cfloat* carriers) const
{
    move_to_band(d_moves, planes + symbol * d_per_symbol, subblocks, carriers);
    for (size_t i = 0; i < d_zadoff_chu.size(); ++i)
        carriers[d_grid.data_slots[i]] *= d_zadoff_chu[i];
    const float sign = pilot_sign(symbol);
    for (const uint32_t slot : d_grid.pilot_slots)
        carriers[slot] = d_grid.training[slot] * sign;
}

void carrier_map::collect(const received_bands& in, size_t first, size_t subblocks,
                          cfloat* y_planes, cfloat* h_planes) const
{
    move_to_planes(d_moves, in, subblocks, y_planes + first * d_per_symbol,
                   h_planes + first * d_per_symbol);
    for (size_t plane = 0; !d_zadoff_chu.empty() && plane < d_size; ++plane) {
        cfloat* h = h_planes + plane * subblocks + first * d_per_symbol;
        for (size_t symbol = 0; symbol < in.symbols; ++symbol)
            for (size_t i = 0; i < d_per_symbol; ++i)
                *h++ *= d_zadoff_chu[plane * d_per_symbol + i];
    }
}

} // namespace gr::mrimci
