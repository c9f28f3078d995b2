// SPDX-License-Identifier: GPL-3.0-or-later
// Sums over all paths of a pattern graph. Highway includes this file once per target,
// hence the guard that toggles.
#if defined(MRIMCI_GRAPH_SUMS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_GRAPH_SUMS_INL_H
#undef MRIMCI_GRAPH_SUMS_INL_H
#else
#define MRIMCI_GRAPH_SUMS_INL_H
#endif

#include "modulation/detection/metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! The forward-backward algorithm, for one combination of the groups' modes at a time.
template <class LogSum>
class graph_sums
{
public:
    static size_t rows_needed(const pattern_graph& graph)
    {
        return 2 * (graph.steps.size() + graph.numbers());
    }

    HWY_INLINE graph_sums(const component_tables& part, rows work)
        : d_part(part), d_graph(part.graph), d_steps(work),
          d_through(d_steps + d_graph.steps.size()),
          d_from(d_through + d_graph.steps.size()), d_to(d_from + d_graph.numbers())
    {
    }

    //! The metric of any pattern in these modes.
    HWY_INLINE floats total(rows terms, size_t modes) const
    {
        sum_step_metrics(d_part, terms, d_part.mode_bits, modes, d_steps);
        fill_impossible(d_from + pattern_graph::dead_end, 1);
        d_from.set(pattern_graph::pattern_end, hn::Zero(df));
        size_t number = pattern_graph::ends;
        for (const pattern_graph::node& node : d_graph.nodes)
            d_from.set(number++,
                       LogSum::combine(d_from[node.skipped],
                                       hn::Add(d_steps[node.step], d_from[node.taken])));
        return d_from[number - 1];
    }

    //! After total(): joins to each use the patterns that make it, in those modes.
    HWY_INLINE void sum_uses(size_t modes, rows use_metrics) const
    {
        fill_impossible(d_through, d_graph.steps.size());
        fill_impossible(d_to, d_graph.numbers());
        d_to.set(d_graph.numbers() - 1, hn::Zero(df));
        for (size_t i = d_graph.nodes.size(); i-- > 0;) {
            const pattern_graph::node node = d_graph.nodes[i];
            const floats before = d_to[pattern_graph::ends + i];
            const floats after = hn::Add(before, d_steps[node.step]);
            accumulate<LogSum>(d_to, node.skipped, before);
            accumulate<LogSum>(d_to, node.taken, after);
            accumulate<LogSum>(d_through, node.step, hn::Add(after, d_from[node.taken]));
        }
        for (size_t step = 0; step < d_graph.steps.size(); ++step)
            for (const auto& filled : d_graph.steps[step])
                accumulate<LogSum>(
                    use_metrics,
                    (filled.use << d_part.mode_bits) +
                        d_part.mode_of(filled.group, modes, d_part.mode_bits),
                    d_through[step]);
    }

private:
    const component_tables& d_part;
    const pattern_graph& d_graph;
    rows d_steps;
    //! Of all paths through a step, from a node to the end, and from the start to a node.
    rows d_through, d_from, d_to;
};

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
