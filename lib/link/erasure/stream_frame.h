// SPDX-License-Identifier: GPL-3.0-or-later
// The payload of a frame of the kind "stream". docs/frame-format.md has the layout.
#pragma once

#include "link/erasure/reed_solomon.h"

#include <optional>

namespace gr::mrimci {

constexpr size_t max_stream_packet = 65535;

//! A packet, or a fragment of one.
struct stream_part {
    static constexpr size_t header_bytes = 3;

    bool begins_packet = false, ends_packet = false, ends_stream = false;
    byte_string data;
};

struct stream_frame {
    static constexpr size_t header_bytes = 12;

    uint32_t stream = 0;
    uint32_t first = 0;      //!< the number of its block's first part
    uint8_t index = 0;       //!< of the part in the block, or of the parity row
    uint8_t block_parts = 0; //!< 0 in a part, as its block is still open
    uint16_t delay_ms = 0;   //!< for which a loss is worth waiting for parity
    byte_string body;        //!< a packed part, or parity over such

    bool is_parity() const { return block_parts > 0; }
};

constexpr size_t stream_overhead = stream_frame::header_bytes + stream_part::header_bytes;

byte_string pack_stream_part(const stream_part& part);
//! Allows zeros after the data, which a rebuilt part has.
std::optional<stream_part> parse_stream_part(const byte_string& body);

byte_string pack_stream_frame(const stream_frame& frame);
//! Empty for anything that no encoder sends.
std::optional<stream_frame> parse_stream_frame(const byte_string& payload);

} // namespace gr::mrimci
