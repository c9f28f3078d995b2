// SPDX-License-Identifier: GPL-3.0-or-later
// Activation patterns: which k of n carriers each value of the pattern bits lights.
#pragma once

#include "support/options.h"

#include <vector>

namespace gr::mrimci {

//! Active carriers, counted from 0, in rising order.
using pattern = std::vector<int>;
using pattern_table = std::vector<pattern>;

constexpr int largest_cluster = 16;

//! The carriers whose bits are set.
pattern pattern_of(unsigned mask);

//! All ways to choose k of n, in the order of the combinatorial number system.
pattern_table all_patterns(int n, int k);

//! Reads masks such as "1100/0110/0101/1010".
pattern_table parse_patterns(const std::string& masks, int n, int k);

/*!
 * The table of the key "patterns" if given. Otherwise `masks_for_4_2` when n=4 and k=2
 * and a paper prints one, or else the largest power of two of all_patterns().
 */
pattern_table read_patterns(options& spec, int n, int k,
                            const char* masks_for_4_2 = nullptr);

//! Table 1 of Song et al., which the schemes with two clusters share.
constexpr const char* mrim_masks_for_4_2 = "1100/0110/0101/1010";

} // namespace gr::mrimci
