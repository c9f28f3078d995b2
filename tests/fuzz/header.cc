// SPDX-License-Identifier: GPL-3.0-or-later
// The header's parser and decoder, and the sizes that any accepted header leads to.

#include "link/format/frame_format.h"
#include "link/format/header_codec.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

using namespace gr::mrimci;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const format_list formats(
        {{}, {"dm", "tlc:rate=0.5,k1=50"}, {"remo:n=16", "olc:rate=0.05"}});
    static header_codec codec(formats.grid());
    header_bytes bytes{};
    std::copy_n(data, std::min(size, bytes.size()), bytes.begin());
    if (const auto header = parse_header(bytes); header && pack_header(*header) != bytes)
        std::abort();

    // Any fields, under a CRC that holds.
    frame_header fields{static_cast<uint8_t>(bytes[0] & 15),
                        static_cast<frame_kind>(bytes[0] >> 4),
                        0,
                        0,
                        formats.all()[bytes[7] % formats.all().size()]->id(),
                        bytes[9]};
    std::memcpy(&fields.length, &bytes[1], sizeof fields.length);
    std::memcpy(&fields.sequence, &bytes[3], sizeof fields.sequence);
    const auto parsed = parse_header(pack_header(fields));
    if (!parsed || pack_header(*parsed) != pack_header(fields))
        std::abort();
    if (const format_ptr format = formats.find(*parsed);
        format && format->samples(parsed->length) > 1 << 24)
        std::abort();

    std::vector<float> llrs(2 * formats.grid().header_symbols *
                            formats.grid().data_slots.size());
    auto* raw = reinterpret_cast<uint8_t*>(llrs.data());
    for (size_t i = 0; size > 0 && i < llrs.size() * sizeof(float); ++i)
        raw[i] = data[i % size];
    codec.decode(llrs);
    return 0;
}
