// SPDX-License-Identifier: GPL-3.0-or-later
// Puts the parts of one stream in order, rebuilds those that it can, and skips the rest.
#pragma once

#include "link/erasure/stream_frame.h"

#include <deque>

namespace gr::mrimci {

class repair_window
{
public:
    struct released_part {
        stream_part part;
        uint64_t skipped_before; //!< parts that were given up
        bool rebuilt;
    };

    //! \param first the number of the first part to wait for
    explicit repair_window(uint32_t first) : d_next(first), d_horizon(first) {}

    void add(const stream_frame& frame, double now);
    //! The next part, unless a hole before it may still be filled.
    std::optional<released_part> take(double now);
    //! When take() will give up the hole that it waits for. Infinite if there is none.
    double due() const;

    uint32_t next() const { return static_cast<uint32_t>(d_next); }
    //! Parts that were given up since the last one taken. The call resets the count.
    uint64_t take_skipped();

private:
    struct held_part {
        byte_string body;
        bool rebuilt;
    };
    struct block_parity {
        int64_t parts;
        std::map<size_t, byte_string> rows;
    };
    //! The holes below `end` are given up at `time`.
    struct deadline {
        int64_t end;
        double time;
    };

    void repair(int64_t first);
    void move_to(int64_t next);

    int64_t d_next, d_horizon; //!< the horizon is one past the highest number heard of
    uint64_t d_skipped = 0;
    std::map<int64_t, held_part> d_parts; //!< with a block's worth of those taken
    std::map<int64_t, block_parity> d_parity;
    size_t d_rows_held = 0;
    std::deque<deadline> d_deadlines;
};

} // namespace gr::mrimci
