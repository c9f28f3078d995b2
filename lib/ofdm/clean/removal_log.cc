// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/removal_log.h"

#include <algorithm>

namespace gr::mrimci {

excised_block& removal_log::add_block(int64_t index)
{
    if (d_spare.empty())
        d_spare.push_back({0, {}, aligned_vector<cfloat>(d_hop), 0});
    excised_block& added = d_blocks.emplace_back(std::move(d_spare.back()));
    d_spare.pop_back();
    added.index = index;
    added.cells.clear();
    return added;
}

void removal_log::add_impulses(int64_t position, float energy)
{
    d_impulses.push_back({position, energy});
}

void removal_log::forget_before(int64_t position)
{
    for (; !d_blocks.empty() && d_blocks.front().index * d_hop < position;
         d_blocks.pop_front())
        d_spare.push_back(std::move(d_blocks.front()));
    while (!d_impulses.empty() && d_impulses.front().position < position)
        d_impulses.pop_front();
}

void removal_log::forget_from(int64_t index)
{
    for (; !d_blocks.empty() && d_blocks.back().index >= index; d_blocks.pop_back())
        d_spare.push_back(std::move(d_blocks.back()));
    // The block before has lost its second half.
    if (!d_blocks.empty() && d_blocks.back().index == index - 1)
        d_blocks.back().cells.clear();
}

const excised_block* removal_log::block(int64_t index) const
{
    const auto found = std::partition_point(
        d_blocks.begin(), d_blocks.end(),
        [index](const excised_block& one) { return one.index < index; });
    return found != d_blocks.end() && found->index == index ? &*found : nullptr;
}

bool removal_log::excised(int64_t first, int64_t end) const
{
    if (d_blocks.empty())
        return false;
    for (int64_t index = first / d_hop; index * d_hop < end; ++index)
        if (block(index))
            return true;
    return false;
}

void removal_log::put_back(int64_t first, size_t count, cfloat* samples) const
{
    const int64_t end = first + static_cast<int64_t>(count);
    for (int64_t index = first / d_hop; index * d_hop < end; ++index) {
        if (const excised_block* one = block(index)) {
            const int64_t start = index * d_hop;
            const int64_t stop = std::min(end, start + d_hop);
            for (int64_t i = std::max(first, start); i < stop; ++i)
                samples[i - first] += one->removed[i - start];
        }
    }
}

float removal_log::excised_energy(int64_t first, int64_t end) const
{
    float energy = 0;
    for (const excised_block& one : d_blocks)
        if (const int64_t middle = one.index * d_hop + d_hop / 2;
            middle >= first && middle < end)
            energy += one.energy;
    return energy;
}

float removal_log::impulse_energy(int64_t first, int64_t end) const
{
    float energy = 0;
    for (const impulses& one : d_impulses)
        if (one.position >= first && one.position < end)
            energy += one.energy;
    return energy;
}

} // namespace gr::mrimci
