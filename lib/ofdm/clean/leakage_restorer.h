// SPDX-License-Identifier: GPL-3.0-or-later
// Gives a frame back what excision took from it along with the sender's LO leakage.
#pragma once

#include "ofdm/clean/stream_cleaner.h"

namespace gr::mrimci {

//! A tone on the sender's carrier 0.
struct lo_leakage {
    double carrier_offset;
    float max_power; //!< per sample. A stronger tone there is interference.
};

/*!
 * The search needs strong leakage excised, as it would drown the preamble. But it is
 * orthogonal to the data, and the notch is not. So a frame takes the original samples,
 * less only the other interference.
 */
class leakage_restorer
{
public:
    explicit leakage_restorer(const numerology& grid) : d_grid(grid) {}

    //! Returns `count` samples, which stay valid until the next call or the stream's next
    //! change. The other functions refer to this call.
    const cfloat* run(const stream_cleaner& stream, int64_t first, size_t count,
                      const lo_leakage& leakage);

    //! Whether the samples differ from the stream's.
    bool restored() const { return d_restored; }
    //! Whether they still lack some cells.
    bool excised() const { return d_excised; }
    //! Those of a block that reaches into the samples.
    const std::vector<excised_cell>& cells(int64_t block) const
    {
        return d_cells[block - d_first_block];
    }
    //! The energy that they still lack.
    float excised_energy() const { return d_energy; }

private:
    bool drop_leakage(std::vector<excised_cell>& cells, size_t count,
                      const lo_leakage& leakage) const;
    void subtract_cells(const spectral_excision& excision, int64_t block, int64_t first,
                        size_t count);

    const numerology& d_grid;
    std::optional<cell_synthesis> d_synthesis; //!< made when first needed
    aligned_vector<cfloat> d_samples;
    int64_t d_first_block = 0;
    std::vector<std::vector<excised_cell>> d_cells;
    bool d_restored = false, d_excised = false;
    float d_energy = 0;
};

} // namespace gr::mrimci
