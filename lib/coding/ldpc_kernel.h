// SPDX-License-Identifier: GPL-3.0-or-later
// The vector kernels of the LDPC decoder.
#pragma once

#include "coding/ldpc_segment.h"

namespace gr::mrimci {

//! Steps of the 8-bit beliefs per unit of true LLR.
constexpr float steps_per_llr = 4;
//! Below the limit of a belief, so that the checks can outvote any channel value.
constexpr int largest_channel_value = 48;
constexpr int8_t certain_zero = 127;

/*!
 * The decoder's memory. `codewords` short codewords are interleaved bit by bit, which
 * makes them one code with a larger lifting size and fills the vectors.
 *
 * A core column is kept as its latest row saw it, rotated by that row's shift, and
 * twice in a row, so that the next row reads it with one unaligned load. A row writes
 * to spare buffers, as its reads and writes would otherwise cross. The buffers that it
 * read are the next row's spare ones, and so are still in the cache.
 */
struct ldpc_state {
    const ldpc_segment* code;
    size_t codewords;
    size_t width;  //!< lifting × codewords
    size_t stride; //!< width, rounded up to whole vectors
    std::array<int8_t*, max_core_columns> beliefs;
    std::array<int8_t*, max_row_edges> spare;
    const int8_t* own_parity; //!< channel values: `width` for each row after the core
    int8_t* messages;         //!< `stride` for each edge
    int8_t* failed;           //!< `stride` flags, negative if set
};

//! Min-sum decodes nearly every codeword that is 1 dB above the threshold within this
//! many iterations. The rest go on with sum-product, which is slower and gains up to 0.3
//! dB.
constexpr int min_sum_iterations = 8;

//! One pass over all rows, counted from 1. The first takes all messages as zero.
//! Sum-product returns how many checks were unsatisfied when their turn came.
size_t ldpc_iterate(ldpc_state& state, int iteration);

//! Whether all checks hold. With several codewords, `failed` tells which lanes did not.
bool ldpc_checks_hold(const ldpc_state& state);

//! Scales, limits and rounds LLRs. NaN becomes 0.
void quantize_llrs(const float* llrs, size_t count, float scale, int8_t* out);

} // namespace gr::mrimci
