// SPDX-License-Identifier: GPL-3.0-or-later
// A systematic Reed-Solomon erasure code over GF(256), with ISA-L's arithmetic.
//
// Parity row r is the sum over the parts j of part_j / ((255 - r) xor j). That is a
// Cauchy matrix, whose square submatrices are all regular, so any k of a block's parts
// and rows give its k parts (Blömer et al. 1995, "An XOR-based erasure-resilient coding
// scheme").
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

namespace gr::mrimci {

using byte_string = std::vector<uint8_t>;

//! Parts and parity rows of one block, together.
constexpr size_t max_block_size = 256;

//! Rows 0 to `rows` - 1, each as long as the longest part. Shorter parts end in zeros.
std::vector<byte_string> parity_of(const std::vector<byte_string>& parts, size_t rows);

//! Fills in the parts that are empty, at the length of the rows. Returns false, and
//! changes nothing, if the rows are too few or do not fit these parts.
bool rebuild_parts(std::vector<byte_string>& parts,
                   const std::map<size_t, byte_string>& parity);

} // namespace gr::mrimci
