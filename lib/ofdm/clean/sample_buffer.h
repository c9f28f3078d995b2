// SPDX-License-Identifier: GPL-3.0-or-later
// The latest samples of a stream, addressed by their position in it.
#pragma once

#include "support/numeric.h"

#include <algorithm>

namespace gr::mrimci {

class sample_buffer
{
public:
    void clear() { d_first = d_end = 0; }
    int64_t first() const { return d_first; }
    int64_t end() const { return d_end; }
    cfloat* at(int64_t position) { return d_samples.data() + (position - d_first); }
    const cfloat* at(int64_t position) const
    {
        return d_samples.data() + (position - d_first);
    }

    //! Returns room for `count` more. It may drop the samples before `keep` to make it.
    cfloat* extend(size_t count, int64_t keep)
    {
        constexpr size_t min_size = 1 << 14;
        keep = std::clamp(keep, d_first, d_end);
        // Between frames little has to move, and the next frame then stays in the cache.
        const bool cheap = 4 * (d_end - keep) < keep - d_first;
        if (cheap || d_end - d_first + count > d_samples.size()) {
            if (keep > d_first)
                std::copy(at(keep), at(d_end), d_samples.begin());
            d_first = keep;
            const size_t needed = d_end - d_first + count;
            if (needed > d_samples.size() / 2)
                d_samples.resize(std::max(2 * needed, min_size));
        }
        cfloat* room = at(d_end);
        d_end += static_cast<int64_t>(count);
        return room;
    }

private:
    aligned_vector<cfloat> d_samples;
    int64_t d_first = 0, d_end = 0;
};

} // namespace gr::mrimci
