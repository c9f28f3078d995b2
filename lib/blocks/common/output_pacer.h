// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps a large output buffer only as full as its reader's pace calls for.
#pragma once

#include "blocks/common/host_clock.h"
#include "blocks/common/scheduler_internals.h"

#include <cmath>
#include <optional>
#include <utility>

namespace gr::mrimci {

//! Large buffers keep the scheduler's share of the time small.
constexpr long large_buffer = 1 << 18;

/*!
 * A full buffer would take 8 s to drain at 32 ksample/s, and a change would show only
 * then. So at most an eighth of a second of the reader's recent pace is written ahead,
 * but no less than one of GNU Radio's usual buffers holds.
 */
class output_pacer
{
public:
    //! Call it from the block's start(), which is where its buffers exist.
    void start(gr::block& block)
    {
        d_output = output_view(block);
        d_taken = block.nitems_written(0);
        d_recent = 0;
        d_floor.reset();
    }

    //! Waits until more may be written, and returns how much. Returns 0 if input or a
    //! message comes first.
    size_t wait_for_room(gr::block& block, std::optional<size_t> fixed_limit = {})
    {
        for (;;) {
            const uint64_t written = block.nitems_written(0);
            const uint64_t taken = std::min(d_output.items_taken(), written);
            const size_t limit = fixed_limit.value_or(limit_after(block, taken));
            // A fixed limit is small, and refilled by halves to save calls.
            if (written - taken <= (fixed_limit ? limit / 2 : limit - 1))
                return limit - (written - taken);
            if (wait_for_reader(block, 0.005))
                return 0;
        }
    }

private:
    size_t limit_after(gr::block& block, uint64_t taken)
    {
        constexpr double memory_seconds = 0.5, seconds_ahead = 0.125;
        constexpr size_t usual_buffer = 8192;
        // The readers have their true rates only once they too have started.
        if (!d_floor) {
            const long wanted = block.min_output_buffer(0);
            const bool users_own = wanted > 0 && wanted != large_buffer;
            d_floor = std::max({usual_buffer, 2 * d_output.items_needed(),
                                static_cast<size_t>(users_own ? wanted : 0)});
        }
        const double now = host_time();
        d_recent *= std::exp((std::exchange(d_seen_at, now) - now) / memory_seconds);
        d_recent += static_cast<double>(taken - std::min(d_taken, taken));
        d_taken = taken;
        return std::max(*d_floor,
                        static_cast<size_t>(d_recent * seconds_ahead / memory_seconds));
    }

    output_view d_output;
    std::optional<size_t> d_floor;
    uint64_t d_taken = 0;
    double d_recent = 0; //!< the items taken, each weighted by its age
    double d_seen_at = 0;
};

} // namespace gr::mrimci
