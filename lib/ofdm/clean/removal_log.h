// SPDX-License-Identifier: GPL-3.0-or-later
// What excision and blanking took out of a stream, so that it can be counted or put back.
#pragma once

#include "ofdm/clean/spectral_excision.h"

#include <deque>

namespace gr::mrimci {

//! Block b of the short-time Fourier transform covers hops b and b + 1.
struct excised_block {
    int64_t index;
    std::vector<excised_cell> cells; //!< rising; none if it only ends the block before
    aligned_vector<cfloat> removed;  //!< from its first hop, by both blocks over that
    float energy;                    //!< of `removed`
};

class removal_log
{
public:
    explicit removal_log(int64_t hop) : d_hop(hop) {}

    //! Returns a record to fill in. Indexes must rise.
    excised_block& add_block(int64_t index);
    void add_impulses(int64_t position, float energy);
    void forget_before(int64_t position);
    //! Forgets what was excised from hop `index` on, which the caller has put back.
    void forget_from(int64_t index);

    const std::deque<excised_block>& blocks() const { return d_blocks; }
    //! Null if nothing was taken from the block's first hop.
    const excised_block* block(int64_t index) const;
    //! Whether excision changed any of these samples.
    bool excised(int64_t first, int64_t end) const;
    //! Adds what excision took to `count` samples, of which the first is at `first`.
    void put_back(int64_t first, size_t count, cfloat* samples) const;

    // The energy taken out of these samples, to within a hop at each end.
    float excised_energy(int64_t first, int64_t end) const;
    float impulse_energy(int64_t first, int64_t end) const;

private:
    struct impulses {
        int64_t position;
        float energy;
    };

    int64_t d_hop;
    std::deque<excised_block> d_blocks;
    std::vector<excised_block> d_spare;
    std::deque<impulses> d_impulses;
};

} // namespace gr::mrimci
