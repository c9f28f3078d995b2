// SPDX-License-Identifier: GPL-3.0-or-later
// The latest samples of a stream, after as many earlier ones as a filter needs.
#pragma once

#include "ofdm/shape/kernels.h"

#include <algorithm>
#include <utility>

namespace gr::mrimci {

class delay_line
{
public:
    explicit delay_line(size_t memory) : d_memory(memory), d_samples(memory) {}

    //! Room for the next samples. A kernel may use what lies just past them.
    cfloat* advance(size_t count)
    {
        if (const size_t last = std::exchange(d_latest, count); last > 0)
            std::copy_n(&d_samples[last], d_memory, d_samples.begin());
        return room_for(d_samples, d_memory + count + filter_step) + d_memory;
    }

    const cfloat* push(const cfloat* samples, size_t count)
    {
        return std::copy_n(samples, count, advance(count)) - count;
    }

private:
    size_t d_memory;
    size_t d_latest = 0;
    std::vector<cfloat> d_samples;
};

} // namespace gr::mrimci
