// SPDX-License-Identifier: GPL-3.0-or-later
// The receiving half of selective repeat: segments in any order, packets in order.
#pragma once

#include "link/two_way/arq_frame.h"
#include "link/two_way/byte_ranges.h"

#include <deque>

namespace gr::mrimci {

class receive_window
{
public:
    //! Takes a frame's base and segments. Returns the packets that are now complete.
    std::vector<byte_string> add(const arq_frame& frame);
    uint32_t delivered() const { return static_cast<uint32_t>(d_delivered); }

private:
    void store(const stream_segment& segment);
    void advance_to(uint64_t offset);

    uint64_t d_delivered = stream_start; //!< always the start of a packet
    std::deque<uint8_t> d_bytes;         //!< from there on, with holes
    byte_ranges d_held;
};

} // namespace gr::mrimci
