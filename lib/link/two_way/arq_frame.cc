// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/arq_frame.h"

#include <algorithm>
#include <cmath>

namespace gr::mrimci {
namespace {

//! The first byte is this plus the kind. Another version would take another mark.
constexpr uint8_t version_mark = 0xA0;
constexpr double snr_steps_per_db = 256, ripple_steps_per_db = 32;

long in_steps(double steps, double lowest, double highest)
{
    return std::lround(std::clamp(steps, lowest, highest));
}

template <class Number>
void append(byte_string& bytes, Number value)
{
    for (size_t i = 0; i < sizeof value; ++i)
        bytes.push_back(static_cast<uint8_t>(value >> 8 * i));
}

//! Reading past the end gives zeros, and is remembered.
class byte_reader
{
public:
    explicit byte_reader(const byte_string& bytes) : d_bytes(bytes) {}

    template <class Number>
    Number number()
    {
        uint32_t value = 0;
        for (size_t i = 0; i < sizeof(Number); ++i, ++d_position)
            if (d_position < d_bytes.size())
                value |= uint32_t{d_bytes[d_position]} << 8 * i;
        return static_cast<Number>(value);
    }

    byte_string bytes(size_t count)
    {
        d_position += count;
        if (d_position > d_bytes.size())
            return {};
        return {d_bytes.data() + d_position - count, d_bytes.data() + d_position};
    }

    bool ended_exactly() const { return d_position == d_bytes.size(); }

private:
    const byte_string& d_bytes;
    size_t d_position = 0;
};

bool is_possible(const arq_frame& frame)
{
    const auto in_window = [&](const stream_segment& segment) {
        const uint64_t ahead = segment.offset - frame.base;
        return !segment.data.empty() && ahead + segment.data.size() <= stream_window;
    };
    return frame.kind <= arq_kind::poll && frame.source_session != 0 &&
           (frame.acks.intact & ~frame.acks.heard) == 0 &&
           std::all_of(frame.segments.begin(), frame.segments.end(), in_window);
}

} // namespace

byte_string pack_arq_frame(const arq_frame& frame)
{
    byte_string bytes;
    append<uint8_t>(bytes, version_mark + static_cast<uint8_t>(frame.kind));
    append(bytes, frame.source);
    append(bytes, frame.destination);
    append(bytes, frame.source_session);
    append(bytes, frame.destination_session);
    append<uint16_t>(bytes,
                     in_steps(frame.quality.snr_db * snr_steps_per_db, -32768, 32767));
    append<uint8_t>(bytes,
                    in_steps(frame.quality.ripple_db * ripple_steps_per_db, 0, 255));
    if (frame.kind == arq_kind::hello)
        return bytes;
    for (const uint32_t field : {frame.acks.newest, frame.acks.heard, frame.acks.intact,
                                 frame.delivered, frame.base})
        append(bytes, field);
    append<uint8_t>(bytes, frame.segments.size());
    for (const stream_segment& segment : frame.segments) {
        append(bytes, segment.offset);
        append<uint16_t>(bytes, segment.data.size());
        bytes.insert(bytes.end(), segment.data.begin(), segment.data.end());
    }
    return bytes;
}

std::optional<arq_frame> parse_arq_frame(const byte_string& payload)
{
    byte_reader reader(payload);
    arq_frame frame;
    frame.kind = static_cast<arq_kind>(
        static_cast<uint8_t>(reader.number<uint8_t>() - version_mark));
    frame.source = reader.number<uint8_t>();
    frame.destination = reader.number<uint8_t>();
    frame.source_session = reader.number<uint32_t>();
    frame.destination_session = reader.number<uint32_t>();
    frame.quality.snr_db = reader.number<int16_t>() / snr_steps_per_db;
    frame.quality.ripple_db = reader.number<uint8_t>() / ripple_steps_per_db;
    if (frame.kind != arq_kind::hello) {
        for (uint32_t* field : {&frame.acks.newest, &frame.acks.heard, &frame.acks.intact,
                                &frame.delivered, &frame.base})
            *field = reader.number<uint32_t>();
        frame.segments.resize(reader.number<uint8_t>());
        for (stream_segment& segment : frame.segments) {
            segment.offset = reader.number<uint32_t>();
            segment.data = reader.bytes(reader.number<uint16_t>());
        }
    }
    if (!reader.ended_exactly() || !is_possible(frame))
        return std::nullopt;
    return frame;
}

} // namespace gr::mrimci
