// SPDX-License-Identifier: GPL-3.0-or-later
// One antenna's samples, with impulses and narrowband interference taken out.
#pragma once

#include "ofdm/clean/power_watch.h"
#include "ofdm/clean/removal_log.h"
#include "ofdm/clean/sample_buffer.h"

#include <limits>
#include <optional>

namespace gr::mrimci {

/*!
 * The samples wait in a sample_buffer, and a power_watch passes over them. Clean air
 * costs no more than that, and no delay. Where the watch stops, an examination blanks
 * impulses, excises interference by overlap-add, and notes both in a removal_log. It may
 * rewrite samples that were already readable.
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
    int64_t end() const { return d_samples.end(); }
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
    int64_t readable(int64_t now) const { return d_unfinished.value_or(now); }
    const cfloat* at(int64_t position) const { return d_samples.at(position); }

    //! Up to `end`, carriers of this power per sample are wanted, and no interference.
    void protect(int64_t end, float carrier_power);
    //! The samples as they were before excision.
    void copy_original(int64_t first, size_t count, cfloat* out) const;
    //! Undoes the excision from `first` on, and does it again with today's protection.
    void excise_again(int64_t first);

    const power_watch& watch() const { return d_watch; }
    const removal_log& removed() const { return d_log; }
    const spectral_excision& excision() const { return d_excision; }

private:
    struct protection {
        int64_t end = 0;
        float carrier_power = 0;
        int64_t recheck_until =
            0; //!< a peak that was spared must be met again at the end
    };

    cfloat* extend(size_t count, int64_t keep);
    int64_t blank_chunk(float& power);
    int64_t examine_spectrum(int64_t block);
    bool excise(int64_t block);
    void forget_overlap();

    spectral_excision d_excision;
    const int64_t d_hop, d_origin;
    sample_buffer d_samples;
    power_watch d_watch;
    removal_log d_log;
    protection d_protection;

    cell_synthesis d_synthesis;
    aligned_vector<cfloat> d_overlap;    //!< the second half of the latest block
    std::optional<int64_t> d_unfinished; //!< the hop that awaits it, while excising
};

} // namespace gr::mrimci
