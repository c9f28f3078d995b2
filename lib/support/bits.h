// Between bytes and one bit per byte. The least significant bit comes first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "bits are moved eight to a word");

namespace gr::mrimci {

//! Zeros fill the last byte.
inline void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    const auto pack = [](const uint8_t* from, size_t size) {
        uint64_t word = 0;
        std::memcpy(&word, from, size);
        return static_cast<uint8_t>((word & 0x0101010101010101) * 0x0102040810204080 >>
                                    56);
    };
    for (size_t i = 0; i < count / 8; ++i)
        bytes[i] = pack(bits + 8 * i, 8);
    if (count % 8)
        bytes[count / 8] = pack(bits + count / 8 * 8, count % 8);
}

inline void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    const auto unpack = [](uint64_t byte, uint8_t* to, size_t size) {
        const uint64_t spread = byte * 0x0101010101010101 & 0x8040201008040201;
        const uint64_t word = (spread + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101;
        std::memcpy(to, &word, size);
    };
    for (size_t i = 0; i < count / 8; ++i)
        unpack(bytes[i], bits + 8 * i, 8);
    if (count % 8)
        unpack(bytes[count / 8], bits + count / 8 * 8, count % 8);
}

//! Throws unless every byte is 0 or 1.
void check_bits(const uint8_t* bits, size_t count);

size_t count_differences(const uint8_t* a, const uint8_t* b, size_t count);

} // namespace gr::mrimci
