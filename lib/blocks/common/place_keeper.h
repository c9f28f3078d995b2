// SPDX-License-Identifier: GPL-3.0-or-later
// Decides how many zeros keep a receiver's byte stream in step with the sender's.
#pragma once

#include "link/measurement/frame_accounting.h"

#include <algorithm>

namespace gr::mrimci {

class place_keeper
{
public:
    struct gap {
        uint64_t frames = 0;
        size_t length = 0; //!< of each, taken to be that of the frame before them
    };

    //! The frames that were lost before this one. Nothing if it has no place: it is
    //! repeated, late or another station's.
    std::optional<gap> gap_before(const frame_report& report)
    {
        const frame_verdict verdict = d_accounting.add(report);
        if (verdict.how != arrival::in_order && verdict.how != arrival::resumed)
            return std::nullopt;
        gap found{static_cast<uint64_t>(std::max<int64_t>(verdict.lost, 0)), d_length};
        if (verdict.sender != d_sender) {
            // A sender counts from 0. If there was time for the frames before its first
            // to arrive, they were lost; if not, the receiver started late.
            const double needed = (static_cast<double>(report.header.sequence) - 0.5) *
                                  static_cast<double>(report.samples);
            const bool had_time =
                report.samples > 0 && needed <= static_cast<double>(report.start - d_end);
            found = {had_time ? report.header.sequence : 0, report.header.length};
        }
        d_sender = verdict.sender;
        d_length = report.header.length;
        d_end = report.start + static_cast<int64_t>(report.samples);
        return found;
    }

    //! Whether the input so far, of `items` in all, pays for these zeros. A header can
    //! claim any length and sequence number, and must not be able to flood the output.
    bool affords(const gap& zeros, uint64_t items)
    {
        // A frame has over a sample per byte, so each that arrives pays for 16 or more.
        constexpr uint64_t bytes_per_item = 16;
        constexpr uint64_t bytes_of_tags = 256;
        constexpr uint64_t max_saved = uint64_t{1} << 28;
        d_saved = std::min(max_saved, d_saved + bytes_per_item *
                                                    (std::max(items, d_items) - d_items));
        d_items = std::max(items, d_items);
        const uint64_t cost = zeros.frames * (zeros.length + bytes_of_tags);
        if (cost > d_saved)
            return false;
        d_saved -= cost;
        return true;
    }

private:
    frame_accounting d_accounting;
    // Of the latest frame that had a place.
    uint64_t d_sender = 0;
    size_t d_length = 0;
    int64_t d_end = 0;

    uint64_t d_items = 0, d_saved = 0;
};

} // namespace gr::mrimci
