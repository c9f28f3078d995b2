// SPDX-License-Identifier: GPL-3.0-or-later
// The pseudo-random sequence behind the scrambler, the training symbols and the pilots.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::mrimci {

constexpr size_t prbs_period = 32767;

//! One period of s[i] = s[i-14] xor s[i-15], starting from the bits of 0x4A80, least
//! significant first.
const std::vector<uint8_t>& prbs_bits();

//! Eight periods, packed into one period of bytes.
const std::vector<uint8_t>& prbs_bytes();

} // namespace gr::mrimci
