// SPDX-License-Identifier: GPL-3.0-or-later
// The cleaned streams of all antennas, kept in step.
#pragma once

#include "ofdm/clean/stream_cleaner.h"
#include "support/antennas.h"

#include <algorithm>

namespace gr::mrimci {

//! The same position in each antenna's stream.
using antenna_samples = std::array<const cfloat*, max_antennas>;

class antenna_streams
{
public:
    antenna_streams(const numerology& grid, size_t antennas)
    {
        d_streams.reserve(antennas);
        while (d_streams.size() < antennas)
            d_streams.emplace_back(grid);
    }

    size_t size() const { return d_streams.size(); }
    stream_cleaner& operator[](size_t antenna) { return d_streams[antenna]; }
    const stream_cleaner& first() const { return d_streams.front(); }
    auto begin() { return d_streams.begin(); }
    auto end() { return d_streams.end(); }

    antenna_samples at(int64_t position) const
    {
        antenna_samples samples{};
        for (size_t antenna = 0; antenna < size(); ++antenna)
            samples[antenna] = d_streams[antenna].at(position);
        return samples;
    }

    int64_t readable(int64_t now) const
    {
        for (const auto& stream : d_streams)
            now = std::min(now, stream.readable(now));
        return now;
    }

    //! The earliest that any antenna is due for.
    int64_t next_examination()
    {
        for (size_t antenna = 0; antenna < size(); ++antenna)
            d_due[antenna] = d_streams[antenna].next_examination();
        return *std::min_element(d_due.begin(), d_due.begin() + size());
    }

    //! Examines the antennas that are due there. Returns the first sample that changed.
    int64_t examine(int64_t position)
    {
        int64_t changed = stream_cleaner::never;
        for (size_t antenna = 0; antenna < size(); ++antenna)
            if (d_due[antenna] == position)
                changed = std::min(changed, d_streams[antenna].examine());
        return changed;
    }

private:
    std::vector<stream_cleaner> d_streams;
    std::array<int64_t, max_antennas> d_due{};
};

} // namespace gr::mrimci
