// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format/header_codec.h"

#include "support/bits.h"
#include "support/prbs.h"

#include <boost/crc.hpp>

namespace gr::mrimci {
namespace {

constexpr size_t field_bytes = 10;
constexpr size_t header_bits = 8 * sizeof(header_bytes);
//! Where the header's scrambler starts in the PRBS.
constexpr size_t scrambler_start = 20000;

uint32_t checksum(const header_bytes& bytes)
{
    boost::crc_optimal<24, 0x864CFB, 0xB704CE, 0, false, false> crc;
    crc.process_bytes(bytes.data(), field_bytes);
    return crc.checksum();
}

void put(header_bytes& bytes, size_t at, size_t size, uint32_t value)
{
    for (size_t i = 0; i < size; ++i)
        bytes[at + i] = static_cast<uint8_t>(value >> 8 * i);
}

uint32_t get(const header_bytes& bytes, size_t at, size_t size)
{
    uint32_t value = 0;
    for (size_t i = 0; i < size; ++i)
        value |= uint32_t{bytes[at + i]} << 8 * i;
    return value;
}

} // namespace

header_bytes pack_header(const frame_header& header)
{
    header_bytes bytes{};
    put(bytes, 0, 1, header.version | static_cast<unsigned>(header.kind) << 4);
    put(bytes, 1, 2, header.length);
    put(bytes, 3, 4, header.sequence);
    put(bytes, 7, 2, header.settings_id);
    put(bytes, 9, 1, header.layer1_rate);
    put(bytes, field_bytes, 3, checksum(bytes));
    return bytes;
}

std::optional<frame_header> parse_header(const header_bytes& bytes)
{
    if (get(bytes, field_bytes, 3) != checksum(bytes))
        return std::nullopt;
    frame_header header;
    header.version = bytes[0] & 0xF;
    header.kind = static_cast<frame_kind>(bytes[0] >> 4);
    header.length = get(bytes, 1, 2);
    header.sequence = get(bytes, 3, 4);
    header.settings_id = get(bytes, 7, 2);
    header.layer1_rate = bytes[9];
    return header;
}

header_codec::header_codec(const numerology& grid)
    : d_grid(grid), d_code(2 * grid.header_symbols * grid.data_slots.size(), header_bits),
      d_known(grid.known_symbols(), grid.training), d_bits(d_code.n()), d_llrs(d_code.n())
{
    std::copy(grid.preamble.begin(), grid.preamble.end(), d_known.begin());
    for (size_t i = 0; i < d_code.n(); ++i)
        d_signs.push_back(prbs_bits()[scrambler_start + i] ? -1 : 1);
}

const std::vector<band>& header_codec::known_symbols(const frame_header& header)
{
    std::array<uint8_t, header_bits> message{};
    unpack_bits(pack_header(header).data(), header_bits, message.data());
    d_code.encode(message.data(), d_bits.data());

    const float level = std::sqrt(0.5F);
    const uint8_t* const bits = d_bits.data();
    const float* const signs = d_signs.data();
    float* const parts = d_llrs.data();
    for (size_t i = 0, count = d_bits.size(); i < count; ++i)
        parts[i] = signs[i] * (level - 2 * level * static_cast<float>(bits[i]));
    const auto* value = reinterpret_cast<const cfloat*>(parts);
    for (size_t symbol = 2; symbol < d_known.size(); ++symbol) {
        cfloat* const carriers = d_known[symbol].data();
        for (const uint32_t slot : d_grid.data_slots)
            copy_value(*value++, carriers[slot]);
    }
    return d_known;
}

std::optional<frame_header> header_codec::decode(const std::vector<float>& llrs)
{
    constexpr int iterations = 20;
    for (size_t i = 0; i < d_llrs.size(); ++i)
        d_llrs[i] = llrs[i] * d_signs[i];
    std::array<uint8_t, header_bits> message{};
    d_code.decode(d_llrs.data(), message.data(), iterations);
    header_bytes bytes{};
    pack_bits(message.data(), header_bits, bytes.data());
    return parse_header(bytes);
}

} // namespace gr::mrimci
