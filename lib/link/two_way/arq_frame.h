// SPDX-License-Identifier: GPL-3.0-or-later
// What a two-way station puts into a frame's payload. docs/two-way.md has the layout.
#pragma once

#include "link/two_way/channel_quality.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::mrimci {

using byte_string = std::vector<uint8_t>;

//! Packets are joined into one stream of bytes, each behind its length.
constexpr size_t length_prefix_bytes = 2;
constexpr size_t longest_packet = 65535;
//! How far a sender may run ahead of its oldest open packet, in bytes.
constexpr uint32_t stream_window = 1 << 20;
//! Offsets wrap at 2^32 on the air. Starting just below makes every test cross that.
constexpr uint64_t stream_start = (uint64_t{1} << 32) - 20000;

//! How far `a` is ahead of `b`, for numbers that wrap (RFC 1982).
inline int32_t serial_distance(uint32_t a, uint32_t b)
{
    return static_cast<int32_t>(a - b);
}

//! The whole offset that ends in these 32 bits and lies nearest to a known one.
inline uint64_t unwrapped(uint32_t offset, uint64_t near)
{
    return near + serial_distance(offset, static_cast<uint32_t>(near));
}

struct stream_segment {
    uint32_t offset = 0;
    byte_string data;
};

//! The fate of the peer's last frames. Bit i stands for frame number `newest` - i.
struct block_ack {
    static constexpr int span = 32;

    uint32_t newest = 0;
    uint32_t heard = 0;  //!< its header was decoded
    uint32_t intact = 0; //!< and its payload too
};

enum class arq_kind : uint8_t {
    hello,   //!< asks for a connection, or answers that; it ends after the quality
    traffic, //!< is acknowledged if it has segments
    poll,    //!< is always acknowledged
};

struct arq_frame {
    static constexpr size_t header_bytes = 35, segment_header_bytes = 6;
    static constexpr size_t max_segments = 255;

    arq_kind kind = arq_kind::traffic;
    uint8_t source = 0, destination = 0;
    uint32_t source_session = 0;      //!< never 0
    uint32_t destination_session = 0; //!< 0 in a hello that asks
    channel_quality quality;          //!< of the peer's frames

    block_ack acks;
    uint32_t delivered = 0; //!< the peer's stream has been handed on up to here
    uint32_t base = 0;      //!< nothing of our stream before this will be sent again
    std::vector<stream_segment> segments;
};

byte_string pack_arq_frame(const arq_frame& frame);
//! Empty for anything that pack_arq_frame() does not write for a station.
std::optional<arq_frame> parse_arq_frame(const byte_string& payload);

} // namespace gr::mrimci
