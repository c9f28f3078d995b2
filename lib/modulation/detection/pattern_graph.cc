// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/detection/pattern_graph.h"

#include "modulation/detection/tables.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

namespace gr::mrimci {
namespace {

using numbers = std::vector<int32_t>;

//! Numbers a slot's sites in the order in which the patterns first use them.
numbers options_of_slot(const numbers& site_of, size_t width, size_t slot)
{
    std::map<int32_t, int32_t> seen;
    numbers options;
    for (size_t i = slot; i < site_of.size(); i += width)
        options.push_back(seen.try_emplace(site_of[i], seen.size()).first->second);
    return options;
}

class graph_builder
{
public:
    explicit graph_builder(const component_tables& part)
    {
        const size_t width = part.all_slots();
        for (size_t slot = 0; slot < width; ++slot) {
            const level& here = level_with(options_of_slot(part.site_of, width, slot));
            int32_t next_option = 0;
            for (size_t pattern = 0; pattern < here.option_of.size(); ++pattern)
                if (here.option_of[pattern] == next_option)
                    d_graph.steps[here.first_step + next_option++].push_back(
                        {static_cast<int32_t>(slot / part.slots),
                         part.site_of[pattern * width + slot],
                         part.use_of[pattern * width + slot]});
        }
        numbers all(part.patterns());
        std::iota(all.begin(), all.end(), 0);
        node_for(all, d_levels.size());
    }

    pattern_graph& graph() { return d_graph; }

private:
    //! Slots whose sites determine each other.
    struct level {
        numbers option_of; //!< [pattern]
        int32_t first_step;
    };

    const level& level_with(numbers options)
    {
        for (const level& known : d_levels)
            if (known.option_of == options)
                return known;
        const auto first_step = static_cast<int32_t>(d_graph.steps.size());
        d_graph.steps.resize(first_step + 1 +
                             *std::max_element(options.begin(), options.end()));
        return d_levels.emplace_back(level{std::move(options), first_step});
    }

    //! The last level is decided first, as the combinatorial numbering does.
    // NOLINTNEXTLINE(misc-no-recursion): as deep as a subblock has slots
    int32_t node_for(const numbers& patterns, size_t open_levels)
    {
        if (open_levels == 0) {
            d_graph.pattern_of_rank.push_back(patterns[0]);
            return pattern_graph::pattern_end;
        }
        const level& here = d_levels[open_levels - 1];
        std::map<int32_t, numbers> by_step;
        for (const int32_t pattern : patterns)
            by_step[here.first_step + here.option_of[pattern]].push_back(pattern);

        const size_t first_rank = d_graph.pattern_of_rank.size();
        int32_t skipped = pattern_graph::dead_end;
        for (const auto& [step, users] : by_step) {
            const auto offset =
                static_cast<int32_t>(d_graph.pattern_of_rank.size() - first_rank);
            const int32_t taken = node_for(users, open_levels - 1);
            const auto [known, is_new] =
                d_numbers.try_emplace({step, taken, skipped}, d_graph.numbers());
            if (is_new)
                d_graph.nodes.push_back({step, taken, skipped, offset});
            skipped = known->second;
        }
        return skipped;
    }

    pattern_graph d_graph;
    std::vector<level> d_levels;
    std::map<std::array<int32_t, 3>, int32_t> d_numbers;
};

} // namespace

pattern_graph build_pattern_graph(const component_tables& part)
{
    return std::move(graph_builder(part).graph());
}

} // namespace gr::mrimci
