// SPDX-License-Identifier: GPL-3.0-or-later
// A pattern table as a decision diagram, in which each path is a pattern.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::mrimci {

/*!
 * Patterns that end alike share their nodes. A table in the combinatorial numbering so
 * needs about k (n - k) nodes, however many patterns it has.
 *
 * A step is one way to fill the slots that always vary together, such as a position in
 * both of MRIM's clusters. A node either takes its step and goes on to `taken`, or
 * leaves the choice to `skipped`. Each path has a rank: the sum of the offsets of the
 * steps that it takes.
 */
struct pattern_graph {
    //! The two ends, which come before the listed nodes in the numbering.
    enum : int32_t { dead_end, pattern_end, ends };

    struct filled_slot {
        int32_t group, site, use;
    };
    struct node {
        int32_t step, taken, skipped, offset;
    };

    std::vector<std::vector<filled_slot>> steps;
    //! Each comes after those that it leads to, and the last is the start.
    std::vector<node> nodes;
    std::vector<int32_t> pattern_of_rank;

    size_t numbers() const { return ends + nodes.size(); }
};

struct component_tables;

//! From the sites and uses of its patterns.
pattern_graph build_pattern_graph(const component_tables& part);

} // namespace gr::mrimci
