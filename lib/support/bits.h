// SPDX-License-Identifier: GPL-3.0-or-later
// Between bytes and one bit per byte. The least significant bit comes first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace gr::mrimci {

//! Zeros fill the last byte.
void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes);
void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits);

//! to[i] ^= from[i]
void xor_bytes(const uint8_t* from, size_t count, uint8_t* to);

//! Throws unless every byte is 0 or 1.
void check_bits(const uint8_t* bits, size_t count);

//! The number of bytes that differ.
size_t count_differences(const uint8_t* a, const uint8_t* b, size_t count);

struct plane_errors {
    uint64_t bits;
    uint64_t subblocks; //!< that have any
};

//! Compares `planes` planes, at most 255, of `count` bits. Adds each subblock's errors to
//! its total.
plane_errors compare_planes(const uint8_t* a, const uint8_t* b, size_t planes,
                            size_t count, uint16_t* totals);

} // namespace gr::mrimci
