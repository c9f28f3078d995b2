// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/prbs.h"

namespace gr::mrimci {

const std::vector<uint8_t>& prbs_bits()
{
    static const std::vector<uint8_t> bits = [] {
        std::vector<uint8_t> sequence(prbs_period);
        for (size_t i = 0; i < prbs_period; ++i)
            sequence[i] = i < 15 ? 0x4A80 >> i & 1 : sequence[i - 14] ^ sequence[i - 15];
        return sequence;
    }();
    return bits;
}

const std::vector<uint8_t>& prbs_bytes()
{
    static const std::vector<uint8_t> bytes = [] {
        const auto& bits = prbs_bits();
        std::vector<uint8_t> packed(prbs_period);
        for (size_t i = 0; i < 8 * prbs_period; ++i)
            packed[i / 8] |= bits[i % prbs_period] << i % 8;
        return packed;
    }();
    return bytes;
}

} // namespace gr::mrimci
