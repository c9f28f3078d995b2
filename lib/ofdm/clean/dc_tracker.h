// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a DC level that wanders during a frame.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

/*!
 * Local linear regression through the means of short blocks. A carrier offset puts a data
 * carrier on DC, and every fit takes some of that with it. So the window is the one with
 * the least leave-one-out error, and there is no fit unless it clearly beats a constant.
 */
class dc_tracker
{
public:
    //! \param block samples per mean, a multiple of 16
    explicit dc_tracker(size_t block) : d_block(block) {}

    //! Writes the samples less their DC. Returns false, and writes nothing, if DC stays
    //! at `steady`.
    //! \param tone_power of a tone, as the blocks' means see it, that is not to be
    //! followed
    bool remove(const cfloat* samples, size_t count, cfloat steady, float tone_power,
                cfloat* out);
    size_t block() const { return d_block; }

private:
    double fit(size_t reach, std::vector<cdouble>& track) const;

    size_t d_block;
    std::vector<cdouble> d_means, d_track, d_trial;
    std::vector<cdouble> d_sums, d_moments; //!< running sums of m[i] and of i × m[i]
};

} // namespace gr::mrimci
