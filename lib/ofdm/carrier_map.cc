// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_map.h"

#include "support/errors.h"

#include <cstring>

namespace gr::mrimci {
namespace {

//! One move, where assignment would make two.
void move(const cfloat& from, cfloat& to) { std::memcpy(&to, &from, sizeof to); }

} // namespace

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
    for (uint32_t plane = 0, i = 0; plane < d_size; ++plane) {
        for (uint32_t subblock = 0; subblock < d_per_symbol; ++subblock, ++i) {
            if (subblock == 0 || grid.data_slots[i] != grid.data_slots[i - 1] + 1)
                d_runs.push_back({grid.data_slots[i], 0, plane, subblock});
            ++d_runs.back().count;
        }
    }
    if (zadoff_chu)
        d_zadoff_chu = zadoff_chu_sequence(d_per_symbol * d_size);
}

void carrier_map::place(const cfloat* planes, size_t subblocks, size_t symbol,
                        cfloat* carriers) const
{
    const size_t per_symbol = d_per_symbol;
    const uint32_t* slots = d_grid.data_slots.data();
    planes += symbol * per_symbol;
    for (size_t plane = d_size; plane > 0;
         --plane, planes += subblocks, slots += per_symbol)
        for (size_t i = 0; i < per_symbol; ++i)
            move(planes[i], carriers[slots[i]]);
    for (size_t i = 0; i < d_zadoff_chu.size(); ++i)
        carriers[d_grid.data_slots[i]] *= d_zadoff_chu[i];
    const float sign = pilot_sign(symbol);
    for (const uint32_t slot : d_grid.pilot_slots)
        carriers[slot] = d_grid.training[slot] * sign;
}

void carrier_map::collect(const cfloat* y, const cfloat* h, size_t symbol,
                          size_t subblocks, cfloat* y_planes, cfloat* h_planes) const
{
    const size_t first = symbol * d_per_symbol;
    copy_runs(d_runs, y, h, subblocks, y_planes + first, h_planes + first);
    for (size_t plane = 0; !d_zadoff_chu.empty() && plane < d_size; ++plane)
        for (size_t i = 0; i < d_per_symbol; ++i)
            h_planes[plane * subblocks + first + i] *=
                d_zadoff_chu[plane * d_per_symbol + i];
}

} // namespace gr::mrimci
