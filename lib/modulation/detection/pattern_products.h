// SPDX-License-Identifier: GPL-3.0-or-later
// A plan for the likelihoods of thousands of patterns, at one multiplication each.
#pragma once

#include "modulation/detection/pattern_graph.h"

namespace gr::mrimci {

/*!
 * A pattern's likelihood is the product of the likelihoods of the branches on its path
 * through the graph. The plan cuts every path in two, at the first node from which few
 * paths go on. The heads (start to cut) and tails (cut to end) are far fewer than the
 * patterns, and each pattern is one head times one tail.
 *
 * The pattern numbers are read as a matrix: the sums of its rows give the high pattern
 * bits, and the sums of its columns the low ones.
 */
struct pattern_products {
    //! The first two products are given: a tail without branches, and such a head.
    enum : int32_t { empty_tail, empty_head, given };

    //! An earlier product times a branch. Node i of the graph's list has the branches
    //! 2i (it skips its step) and 2i + 1 (it takes it).
    struct product {
        int32_t earlier, branch;
    };
    //! Patterns in one row of the matrix that have one head, and consecutive tails.
    struct run {
        int32_t head, first_tail, row, first_column, length;
    };

    std::vector<product> products;
    //! Empty where the plan does not apply.
    std::vector<run> runs;
    int column_bits = 0;
};

//! Applies if the graph's ranks are the pattern numbers, as in the combinatorial order.
pattern_products plan_pattern_products(const pattern_graph& graph);

} // namespace gr::mrimci
