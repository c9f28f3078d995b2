// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/test_frames.h"

#include "support/numeric.h"

#include <algorithm>
#include <cstring>

namespace gr::mrimci {

void write_test_payload(uint32_t sequence, size_t length, uint8_t* out)
{
    const auto write = [=](size_t first, size_t size) {
        const uint64_t word = mixed_bits(uint64_t{sequence} << 32 | first / 8);
        std::memcpy(out + first, &word, size);
    };
    for (size_t first = 0; first + 8 <= length; first += 8)
        write(first, 8);
    if (length % 8)
        write(length / 8 * 8, length % 8);
}

void test_frame_scorer::score(const coded_scheme& coding, const frame_report& report,
                              error_counts& counts)
{
    const size_t length = report.payload.size();
    write_test_payload(report.header.sequence, length, room_for(d_expected, length));
    score(coding, report, counts, d_expected.data());
}

void test_frame_scorer::score(const coded_scheme& coding, const frame_report& report,
                              error_counts& counts, const uint8_t* sent)
{
    const size_t length = report.payload.size();
    uint64_t errors = 0;
    if (!std::equal(sent, sent + length, report.payload.begin()))
        for (size_t i = 0; i < length; ++i)
            errors += __builtin_popcount(report.payload[i] ^ sent[i]);
    counts.add_frame(8 * length, errors);
    // Errors in the CRC alone also lose the frame.
    counts.frame_errors += errors == 0 && report.status != frame_status::ok ? 1 : 0;
    for (size_t layer = 0; layer < report.layer_ok.size(); ++layer)
        counts.layer_failures[layer] += report.layer_ok[layer] ? 0 : 1;

    const std::vector<uint8_t>& raw = report.details.raw_bits;
    if (const size_t subblocks = raw.size() / coding.scheme().bits())
        count_raw_errors(layout_of(coding.scheme()),
                         d_codec.encode(coding, subblocks, report.header, sent),
                         raw.data(), subblocks, counts);
}

} // namespace gr::mrimci
