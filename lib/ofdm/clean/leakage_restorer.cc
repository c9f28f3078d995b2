// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/leakage_restorer.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

float cell_power(const excised_cell& cell)
{
    float energy = 0;
    for (const cfloat bin : cell.bins)
        energy += std::norm(bin);
    return 2 * energy;
}

} // namespace

//! Drops the run of neighbouring cells that holds the leakage. Returns whether it did.
//! \param count of all cells in a block
bool leakage_restorer::drop_leakage(std::vector<excised_cell>& cells, size_t count,
                                    const lo_leakage& leakage) const
{
    const double cycles = leakage.carrier_offset / static_cast<double>(d_grid.fft);
    const size_t own =
        static_cast<size_t>((cycles + 1) * static_cast<double>(count)) % count;
    const auto found =
        std::find_if(cells.begin(), cells.end(),
                     [own](const excised_cell& cell) { return cell.index == own; });
    if (found == cells.end())
        return false;

    // Both the list and the spectrum are circular.
    const size_t size = cells.size();
    const auto at = static_cast<size_t>(found - cells.begin());
    size_t below = 0;
    while (below + 1 < size &&
           (cells[(at + size - below - 1) % size].index + below + 1) % count == own)
        ++below;
    size_t length = below + 1;
    while (length < size &&
           cells[(at + length - below) % size].index == (own + length - below) % count)
        ++length;
    const auto in_run = [&](const excised_cell& cell) {
        return (cell.index + count + below - own) % count < length;
    };

    float power = 0;
    for (const excised_cell& cell : cells)
        power += in_run(cell) ? cell_power(cell) : 0;
    if (!(power < leakage.max_power))
        return false;
    cells.erase(std::remove_if(cells.begin(), cells.end(), in_run), cells.end());
    return true;
}

void leakage_restorer::subtract_cells(const spectral_excision& excision, int64_t block,
                                      int64_t first, size_t count)
{
    const auto hop = static_cast<int64_t>(excision.hop());
    if (!d_synthesis)
        d_synthesis.emplace(2 * hop);
    const cfloat* interference = d_synthesis->run(cells(block));
    const int64_t start = block * hop;
    const int64_t end = std::min(first + static_cast<int64_t>(count), start + 2 * hop);
    for (int64_t i = std::max(first, start); i < end; ++i)
        d_samples[i - first] -=
            interference[i - start] * excision.window()[2 * (i - start)];
    for (const excised_cell& cell : cells(block))
        d_energy += cell_power(cell) * static_cast<float>(hop);
}

const cfloat* leakage_restorer::run(const stream_cleaner& stream, int64_t first,
                                    size_t count, const lo_leakage& leakage)
{
    const removal_log& log = stream.removed();
    const int64_t end = first + static_cast<int64_t>(count);
    d_restored = d_excised = false;
    d_energy = 0;
    if (!log.excised(first, end))
        return stream.at(first);

    const auto hop = static_cast<int64_t>(stream.excision().hop());
    const int64_t last_block = (end - 1) / hop;
    d_first_block = first / hop - 1;
    room_for(d_cells, last_block + 1 - d_first_block);
    for (int64_t block = d_first_block; block <= last_block; ++block) {
        std::vector<excised_cell>& left = d_cells[block - d_first_block];
        left.clear();
        if (const excised_block* record = log.block(block))
            left = record->cells;
        if (leakage.max_power > 0 &&
            drop_leakage(left, stream.excision().cells(), leakage))
            d_restored = true;
        d_excised = d_excised || !left.empty();
    }
    if (!d_restored) {
        d_energy = log.excised_energy(first, end);
        return stream.at(first);
    }
    stream.copy_original(first, count, room_for(d_samples, count));
    for (int64_t block = d_first_block; block <= last_block; ++block)
        if (!cells(block).empty())
            subtract_cells(stream.excision(), block, first, count);
    return d_samples.data();
}

} // namespace gr::mrimci
