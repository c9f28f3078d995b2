// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/erasure/stream_frame.h"

#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace gr::mrimci {
namespace {

namespace endian = boost::endian;

enum part_flag : uint8_t { begins_flag = 1, ends_flag = 2, last_flag = 4, all_flags = 7 };

} // namespace

byte_string pack_stream_part(const stream_part& part)
{
    byte_string body(stream_part::header_bytes + part.data.size());
    endian::store_little_u16(body.data(), static_cast<uint16_t>(part.data.size()));
    body[2] = (part.begins_packet ? begins_flag : 0) |
              (part.ends_packet ? ends_flag : 0) | (part.ends_stream ? last_flag : 0);
    std::copy(part.data.begin(), part.data.end(),
              body.begin() + stream_part::header_bytes);
    return body;
}

std::optional<stream_part> parse_stream_part(const byte_string& body)
{
    if (body.size() < stream_part::header_bytes || body[2] > all_flags)
        return std::nullopt;
    const auto data = body.begin() + stream_part::header_bytes;
    const ptrdiff_t length = endian::load_little_u16(body.data());
    if (length > body.end() - data ||
        std::any_of(data + length, body.end(), [](uint8_t byte) { return byte != 0; }))
        return std::nullopt;
    return stream_part{(body[2] & begins_flag) != 0,
                       (body[2] & ends_flag) != 0,
                       (body[2] & last_flag) != 0,
                       {data, data + length}};
}

byte_string pack_stream_frame(const stream_frame& frame)
{
    byte_string payload(stream_frame::header_bytes + frame.body.size());
    endian::store_little_u32(payload.data(), frame.stream);
    endian::store_little_u32(&payload[4], frame.first);
    payload[8] = frame.index;
    payload[9] = frame.block_parts;
    endian::store_little_u16(&payload[10], frame.delay_ms);
    std::copy(frame.body.begin(), frame.body.end(),
              payload.begin() + stream_frame::header_bytes);
    return payload;
}

std::optional<stream_frame> parse_stream_frame(const byte_string& payload)
{
    if (payload.size() < stream_overhead)
        return std::nullopt;
    stream_frame frame{endian::load_little_u32(payload.data()),
                       endian::load_little_u32(&payload[4]),
                       payload[8],
                       payload[9],
                       endian::load_little_u16(&payload[10]),
                       {payload.begin() + stream_frame::header_bytes, payload.end()}};
    if (size_t{frame.index} + std::max<size_t>(frame.block_parts, 1) >= max_block_size)
        return std::nullopt;
    if (frame.is_parity())
        return frame;
    const auto part = parse_stream_part(frame.body);
    if (!part || stream_overhead + part->data.size() != payload.size())
        return std::nullopt;
    return frame;
}

} // namespace gr::mrimci
