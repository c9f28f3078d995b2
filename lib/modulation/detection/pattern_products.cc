// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/detection/pattern_products.h"

#include "support/numeric.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

class planner
{
public:
    explicit planner(const pattern_graph& graph)
        : d_graph(graph), d_paths{0, 1}, d_first_tail{0, pattern_products::empty_tail}
    {
        const size_t patterns = graph.pattern_of_rank.size();
        d_plan.column_bits = floor_log2(patterns) / 2;
        // Heads and tails are then about equally many.
        d_max_tails = static_cast<int32_t>(std::sqrt(patterns));
        add_tails();
        add_heads(static_cast<int32_t>(graph.numbers()) - 1, pattern_products::empty_head,
                  0);
        // Runs with the same tails follow each other, to find them in the cache.
        std::stable_sort(
            d_plan.runs.begin(), d_plan.runs.end(),
            [](const auto& a, const auto& b) { return a.first_tail < b.first_tail; });
    }

    pattern_products& plan() { return d_plan; }

private:
    int32_t next_product() const
    {
        return pattern_products::given + static_cast<int32_t>(d_plan.products.size());
    }

    void add_tails()
    {
        int32_t branch = 0;
        for (const pattern_graph::node& node : d_graph.nodes) {
            d_paths.push_back(d_paths[node.skipped] + d_paths[node.taken]);
            d_first_tail.push_back(next_product());
            for (const int32_t next : {node.skipped, node.taken}) {
                for (int32_t i = 0; d_paths.back() <= d_max_tails && i < d_paths[next];
                     ++i)
                    d_plan.products.push_back({d_first_tail[next] + i, branch});
                ++branch;
            }
        }
    }

    // NOLINTNEXTLINE(misc-no-recursion): as deep as a subblock has carriers
    void add_heads(int32_t number, int32_t head, int32_t first_pattern)
    {
        if (d_paths[number] <= d_max_tails) {
            add_runs(head, d_first_tail[number], first_pattern, d_paths[number]);
            return;
        }
        const pattern_graph::node& node = d_graph.nodes[number - pattern_graph::ends];
        int32_t branch = 2 * (number - pattern_graph::ends);
        for (const int32_t next : {node.skipped, node.taken}) {
            d_plan.products.push_back({head, branch++});
            add_heads(next, next_product() - 1, first_pattern);
            first_pattern += d_paths[next];
        }
    }

    void add_runs(int32_t head, int32_t tail, int32_t pattern, int32_t count)
    {
        const int32_t columns = 1 << d_plan.column_bits;
        while (count > 0) {
            const int32_t length = std::min(count, columns - pattern % columns);
            d_plan.runs.push_back(
                {head, tail, pattern / columns, pattern % columns, length});
            tail += length;
            pattern += length;
            count -= length;
        }
    }

    const pattern_graph& d_graph;
    //! By node: how many paths lead from it to the end, and the product of the first.
    std::vector<int32_t> d_paths, d_first_tail;
    int32_t d_max_tails;
    pattern_products d_plan;
};

} // namespace

pattern_products plan_pattern_products(const pattern_graph& graph)
{
    // Below this, the exponentials cost more than the plan saves.
    constexpr size_t min_patterns = 256;
    const auto& numbers = graph.pattern_of_rank;
    if (numbers.size() < min_patterns || !std::is_sorted(numbers.begin(), numbers.end()))
        return {};
    return std::move(planner(graph).plan());
}

} // namespace gr::mrimci
