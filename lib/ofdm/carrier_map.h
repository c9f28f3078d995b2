// SPDX-License-Identifier: GPL-3.0-or-later
// The G × n_s block interleaver: which data carrier holds what part of which subblock.
#pragma once

#include "ofdm/carrier_moves.h"
#include "ofdm/numerology.h"

namespace gr::mrimci {

/*!
 * Data carrier j G + g holds carrier j of the symbol's subblock g, so that a subblock
 * spreads over the whole band. Data carriers that fill no subblock stay empty.
 *
 * The other side is planes: carrier j of subblock b is planes[j × subblocks + b].
 */
class carrier_map
{
public:
    //! With `zadoff_chu`, the data carriers are multiplied by that sequence.
    carrier_map(const numerology& grid, size_t subblock_size, bool zadoff_chu);

    size_t subblocks_per_symbol() const { return d_per_symbol; }

    //! Writes the data carriers and pilots of one payload symbol into a band of zeros.
    void place(const cfloat* planes, size_t subblocks, size_t symbol,
               cfloat* carriers) const;

    //! The reverse, from symbol `first` on. The Zadoff-Chu sequence becomes part of the
    //! channel.
    void collect(const received_bands& in, size_t first, size_t subblocks,
                 cfloat* y_planes, cfloat* h_planes) const;

private:
    const numerology& d_grid;
    size_t d_size;
    size_t d_per_symbol;
    carrier_moves d_moves;
    std::vector<cfloat> d_zadoff_chu;
};

//! Root 1, for either parity of the length.
std::vector<cfloat> zadoff_chu_sequence(size_t length);

} // namespace gr::mrimci
