// SPDX-License-Identifier: GPL-3.0-or-later
// One NR codeword: a lifted base graph, cut down to the rows and columns that (n, k) use.
#pragma once

#include "coding/base_graph.h"

#include <cstddef>

namespace gr::mrimci {

constexpr int largest_lifting = 384;
//! Message and core parity columns of base graph 1.
constexpr int max_core_columns = 26;
constexpr int max_row_edges = 19;

std::vector<int> lifting_sizes();

struct ldpc_segment {
    ldpc_segment(size_t sent_bits, size_t message_bits, int graph_number,
                 int lifting_size);

    struct edge {
        uint16_t column;
        uint16_t shift;
        //! The shift relative to that of the column's previous edge, cyclically.
        uint16_t step;
        //! The shift relative to that of the column's last edge.
        uint16_t final_step;
    };

    size_t n, k;
    int graph;
    size_t lifting;
    size_t message_columns;

    //! The bits sent are the message from `punctured` on, then the parity, cyclically.
    size_t punctured;
    size_t cycle;

    //! Edges of row r are [row_start[r], row_start[r + 1]). Columns that hold only
    //! filler, and the later rows' own parity columns, are left out.
    std::vector<edge> edges;
    std::vector<uint16_t> row_start;
    //! The order in which the decoder takes the rows, and so their edges.
    std::vector<uint8_t> schedule;
    //! The shift of each column's last edge.
    std::array<uint16_t, max_core_columns> last_shift{};

    size_t rows() const { return row_start.size() - 1; }
    size_t core_columns() const { return message_columns + core_rows; }
};

void encode_segment(const ldpc_segment& code, const uint8_t* message, uint8_t* codeword);

//! One segment in each of `count` codewords that lie a stride apart.
struct ldpc_batch {
    const float* llrs;
    size_t llr_stride;
    uint8_t* message;
    size_t message_stride;
    uint8_t* ok; //!< cleared on failure, and otherwise left alone
    size_t count;

    ldpc_batch part(size_t first, size_t size) const
    {
        return {llrs + first * llr_stride,
                llr_stride,
                message + first * message_stride,
                message_stride,
                ok + first,
                size};
    }
};

enum class stop_rule { never, on_success, on_success_or_stall };

void decode_segments(const ldpc_segment& code, const ldpc_batch& batch, int iterations,
                     stop_rule rule);

//! One codeword without repetition, from quantize_llrs(). It gives up on a stall.
bool decode_segment(const ldpc_segment& code, const int8_t* llrs, uint8_t* message,
                    int iterations);

/*!
 * True LLRs suit the fixed scale steps_per_llr, however large they are. LLRs that are off
 * by a factor may all saturate or all round to zero; this is the scale for a second try
 * on those. It is steps_per_llr where a second try is of no use.
 */
float fallback_scale(const float* llrs, size_t count, size_t message_bits);

} // namespace gr::mrimci
