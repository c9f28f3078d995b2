// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/receive_window.h"

#include <algorithm>

namespace gr::mrimci {

std::vector<byte_string> receive_window::add(const arq_frame& frame)
{
    // The sender has given up whatever is still missing before its base.
    advance_to(std::max(d_delivered, unwrapped(frame.base, d_delivered)));
    for (const stream_segment& segment : frame.segments)
        store(segment);

    std::vector<byte_string> packets;
    const auto holds = [this](size_t count) {
        return boost::icl::contains(d_held, byte_range(d_delivered, d_delivered + count));
    };
    while (holds(length_prefix_bytes)) {
        const size_t size = length_prefix_bytes + (d_bytes[0] | d_bytes[1] << 8);
        if (!holds(size))
            break;
        packets.emplace_back(d_bytes.begin() + length_prefix_bytes,
                             d_bytes.begin() + size);
        advance_to(d_delivered + size);
    }
    return packets;
}

void receive_window::store(const stream_segment& segment)
{
    const uint64_t start = unwrapped(segment.offset, d_delivered);
    const uint64_t first = std::max(start, d_delivered);
    const uint64_t end = start + segment.data.size();
    if (end <= first || end > d_delivered + stream_window)
        return;
    d_bytes.resize(std::max<size_t>(d_bytes.size(), end - d_delivered));
    std::copy(segment.data.begin() + (first - start), segment.data.end(),
              d_bytes.begin() + (first - d_delivered));
    d_held.add(byte_range(first, end));
}

void receive_window::advance_to(uint64_t offset)
{
    d_bytes.erase(d_bytes.begin(),
                  d_bytes.begin() +
                      std::min<size_t>(offset - d_delivered, d_bytes.size()));
    d_held.subtract(byte_range(0, offset));
    d_delivered = offset;
}

} // namespace gr::mrimci
