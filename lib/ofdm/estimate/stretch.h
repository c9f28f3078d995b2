// SPDX-License-Identifier: GPL-3.0-or-later
// The run of a frame's payload symbols whose channel is estimated in one go.
#pragma once

#include "ofdm/numerology.h"

#include <algorithm>

namespace gr::mrimci {

//! Its symbols count from its own first.
struct stretch {
    static constexpr size_t max_symbols = 128;

    stretch() = default;
    //! The stretches that are left get equal lengths, so that the last is not short.
    stretch(const frame_shape& frame, size_t from_segment)
        : shape(frame), first_segment(from_segment),
          first_symbol(from_segment * frame.segment)
    {
        const size_t left = shape.segments() - first_segment;
        segments = ceil_div(left, ceil_div(left * shape.segment, max_symbols));
        symbols =
            std::min(segments * shape.segment, shape.payload_symbols - first_symbol);
    }

    //! Among all symbols of the frame.
    size_t position(size_t symbol) const
    {
        return shape.payload_position(first_symbol + symbol);
    }
    //! The symbols of the segment that begins with this one.
    size_t segment_size(size_t symbol) const
    {
        return std::min(shape.segment, symbols - symbol);
    }

    frame_shape shape{};
    size_t first_segment = 0, segments = 0;
    size_t first_symbol = 0, symbols = 0; //!< of the payload
};

} // namespace gr::mrimci
