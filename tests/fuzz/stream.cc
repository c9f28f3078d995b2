// SPDX-License-Identifier: GPL-3.0-or-later
// Any payloads, at any times, into a stream's decoder. It gives no more than it was
// given.

#include "link/erasure/stream_decoder.h"

#include <algorithm>
#include <cstdlib>

using namespace gr::mrimci;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    stream_decoder decoder;
    size_t given = 0, taken = 0;
    const auto take = [&](const stream_decoder::packets& packets) {
        for (const byte_string& packet : packets)
            taken += packet.size() + 1;
        if (taken > given)
            std::abort();
    };
    double now = 0;
    // Each payload comes after its length and the hundredths of a second since the last.
    for (size_t at = 0; at + 2 <= size;) {
        const size_t length = std::min<size_t>(data[at], size - at - 2);
        now += data[at + 1] / 100.0;
        const byte_string payload(data + at + 2, data + at + 2 + length);
        at += 2 + length;
        given += length;
        if (const auto frame = parse_stream_frame(payload);
            frame && pack_stream_frame(*frame) != payload)
            std::abort();
        take(length > 0 ? decoder.add(payload, now) : decoder.poll(now));
    }
    take(decoder.flush());
    return 0;
}
