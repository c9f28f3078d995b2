// SPDX-License-Identifier: GPL-3.0-or-later
// Where a transmitter's latest frames lie in its output, and what they add up to.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>

namespace gr::mrimci {

struct send_totals {
    uint64_t frames = 0, bytes = 0, samples = 0, clipped = 0;
};

class send_ledger
{
public:
    //! \param end the number of the first sample after the frame
    //! \param arrived when its PDU did, or infinity
    void add(uint64_t end, double arrived, const send_totals& frame)
    {
        // More than GNU Radio's buffer and the queue of any radio hold together.
        constexpr uint64_t kept_samples = 1 << 24;
        const send_totals sum = totals();
        d_frames.push_back({end,
                            arrived,
                            {sum.frames + frame.frames, sum.bytes + frame.bytes,
                             sum.samples + frame.samples, sum.clipped + frame.clipped}});
        for (; d_frames.front().end + kept_samples < end; d_frames.pop_front())
            d_before = d_frames.front().sum;
    }

    //! For an output whose samples are numbered anew.
    void restart()
    {
        d_before = totals();
        d_frames.clear();
    }

    //! Of the frames that lie wholly before this sample.
    send_totals totals(uint64_t sample = UINT64_MAX) const
    {
        const auto next = first_ending_after(sample);
        return next == d_frames.begin() ? d_before : std::prev(next)->sum;
    }

    //! When the PDU of the first frame that reaches past this sample arrived.
    double arrival_after(uint64_t sample) const
    {
        const auto next = first_ending_after(sample);
        return next == d_frames.end() ? INFINITY : next->arrived;
    }

private:
    struct entry {
        uint64_t end;
        double arrived;
        send_totals sum; //!< up to and with this frame
    };

    std::deque<entry>::const_iterator first_ending_after(uint64_t sample) const
    {
        return std::partition_point(
            d_frames.begin(), d_frames.end(),
            [sample](const entry& frame) { return frame.end <= sample; });
    }

    std::deque<entry> d_frames;
    send_totals d_before;
};

} // namespace gr::mrimci
