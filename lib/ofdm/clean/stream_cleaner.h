// SPDX-License-Identifier: GPL-3.0-or-later
// One antenna's samples, with impulses and narrowband interference taken out.
#pragma once

#include "ofdm/clean/spectral_excision.h"

#include <deque>
#include <limits>

namespace gr::mrimci {

/*!
 * Clean air costs one power measurement and no delay. The samples are examined only where
 * their power jumps, now and then in between, and for as long as interference lasts. An
 * examination may rewrite samples that were already readable.
 *
 * Examinations lie at fixed positions, so a caller that reads up to each before it lets
 * it happen gets the same result for any chunking.
 */
class stream_cleaner
{
public:
    static constexpr int64_t never = std::numeric_limits<int64_t>::max();

    explicit stream_cleaner(const numerology& grid);

    //! Forgets everything. The stream then begins at origin(), after silence.
    void restart();
    int64_t origin() const { return d_origin; }
    int64_t end() const { return d_end; }
    //! The most by which readable() trails end().
    size_t longest_delay() const;

    //! \param keep the first sample that the caller will read again
    void append(const cfloat* samples, size_t count, int64_t keep);
    void append_silence(size_t count, int64_t keep);

    //! The position of the next examination, or `never` if none is due up to end().
    int64_t next_examination();
    //! Returns the first sample that it changed, or `never`.
    int64_t examine();

    //! The end of the samples that are fit to read, once those before `now` are there.
    int64_t readable(int64_t now) const { return d_excising ? d_overlap_from : now; }
    const cfloat* at(int64_t position) const { return &d_buffer[position - d_base]; }

    //! Up to `end`, carriers of this power per sample are wanted, and no interference.
    void protect(int64_t end, float carrier_power);
    //! The latest chunk whose power jumped up, other than by lone impulses.
    int64_t latest_jump() const { return d_latest_jump; }
    //! Whether excision changed any of these samples.
    bool excised(int64_t first, int64_t end) const;
    //! The samples as they were before excision.
    void copy_original(int64_t first, size_t count, cfloat* out) const;
    //! Undoes the excision from `first` on, and does it again with today's protection.
    void excise_again(int64_t first);

    //! The energy taken out of these samples, to within a hop at each end.
    float removed_energy(int64_t first, int64_t end) const;
    //! Block b covers hops b and b + 1. Returns the loss of its cells, or null for none.
    const float* cell_loss(int64_t block) const;
    const spectral_excision& excision() const { return d_excision; }

private:
    struct excised_hop {
        int64_t index;
        aligned_vector<cfloat> removed;
        float energy;
        std::vector<float> loss; //!< of the block that starts here; empty for none
    };
    struct impulse {
        int64_t position;
        float energy;
    };

    cfloat* writable(int64_t position) { return &d_buffer[position - d_base]; }
    cfloat* extend(size_t count, int64_t keep);
    bool ends_hop() const;
    bool spectrum_is_due(float last_chunk) const;
    void pass_chunk(float power);
    bool excise(int64_t block);
    const excised_hop* find_hop(int64_t index) const;

    spectral_excision d_excision;
    const int64_t d_hop, d_origin;
    aligned_vector<cfloat> d_buffer;
    int64_t d_base = 0, d_end = 0;

    // The power watch, which stands at the start of a chunk.
    int64_t d_watched = 0, d_latest_jump = 0, d_latest_onset = 0;
    std::vector<float> d_powers;
    cfloat d_dc;
    float d_chunk_power = 0, d_hop_sum = 0, d_last_hop_sum = 0;
    int d_hops_to_probe = 0, d_alert_hops = 0;

    bool d_excising = false; //!< the hop at d_overlap_from awaits its second block
    int64_t d_overlap_from = 0;
    aligned_vector<cfloat> d_overlap, d_nothing;
    int64_t d_protected_until = 0;
    int64_t d_spared_until = 0; //!< what protection spares must be met again at its end
    float d_protected_power = 0;

    std::deque<excised_hop> d_hops;
    std::vector<excised_hop> d_spare_hops;
    std::deque<impulse> d_impulses;
};

} // namespace gr::mrimci
