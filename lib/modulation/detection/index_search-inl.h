// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the pattern and modes with the smallest sum of term metrics: by trying each, or
// by the Viterbi algorithm on the pattern graph. Highway includes this file once per
// target, hence the guard that toggles.
#if defined(MRIMCI_INDEX_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_INDEX_SEARCH_INL_H
#undef MRIMCI_INDEX_SEARCH_INL_H
#else
#define MRIMCI_INDEX_SEARCH_INL_H
#endif

#include "modulation/detection/metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! The lowest metric seen, and the choice that had it. The first of equals stays.
struct best_choice {
    floats metric;
    ints choice;

    //! Nothing chosen yet.
    HWY_INLINE best_choice() : best_choice(hn::Set(df, impossible), hn::Zero(di)) {}
    HWY_INLINE best_choice(floats its_metric, ints its_choice)
        : metric(its_metric), choice(its_choice)
    {
    }

    static HWY_INLINE best_choice load(tile_rows from)
    {
        return {from[0], hn::BitCast(di, from[1])};
    }
    HWY_INLINE void store(tile_rows to) const
    {
        to.set(0, metric);
        to.set(1, hn::BitCast(df, choice));
    }

    HWY_INLINE void consider(const best_choice& other)
    {
        const auto better = hn::Lt(other.metric, metric);
        metric = hn::Min(other.metric, metric);
        choice = hn::BitCast(di, hn::IfThenElse(better, hn::BitCast(df, other.choice),
                                                hn::BitCast(df, choice)));
    }
};

HWY_INLINE ints same_choice(size_t choice)
{
    return hn::Set(di, static_cast<int32_t>(choice));
}

//! The best mode of one group, whose sites are listed. Each choice is `first_choice`
//! plus the mode times `choice_step`. Slots=0 stands for any number.
template <size_t Slots>
HWY_INLINE tile<best_choice> best_mode(const pattern_parts<tile_vectors>& group,
                                       size_t modes, size_t stride, size_t first_choice,
                                       size_t choice_step)
{
    const auto candidate = [&](size_t mode) HWY_ATTR {
        tile<best_choice> sums;
        for (size_t v = 0; v < tile_vectors; ++v)
            sums.at[v] = {group.metrics.vector(v)[group.list[0] * stride + mode],
                          same_choice(first_choice + mode * choice_step)};
        for (size_t slot = 1; slot < (Slots ? Slots : group.slots); ++slot)
            for (size_t v = 0; v < tile_vectors; ++v)
                sums.at[v].metric =
                    hn::Add(sums.at[v].metric,
                            group.metrics.vector(v)[group.list[slot] * stride + mode]);
        return sums;
    };
    tile<best_choice> best = candidate(0);
    for (size_t mode = 1; mode < modes; ++mode) {
        const tile<best_choice> other = candidate(mode);
        for (size_t v = 0; v < tile_vectors; ++v)
            best.at[v].consider(other.at[v]);
    }
    return best;
}

//! Modes=0 stands for any number.
template <size_t Slots, size_t Modes>
HWY_INLINE tile<best_choice> try_each_pattern(const component_tables& part,
                                              pattern_parts<tile_vectors> parts,
                                              int mode_bits)
{
    const size_t patterns = part.patterns();
    const size_t groups = part.groups;
    const size_t stride = part.modes();
    const size_t modes = Modes ? Modes : size_t{1} << mode_bits;
    const size_t per_pattern = size_t{1} << groups * mode_bits;
    tile<best_choice> best;
    for (size_t pattern = 0; pattern < patterns; ++pattern) {
        size_t step = per_pattern >> mode_bits;
        tile<best_choice> sum =
            best_mode<Slots>(parts, modes, stride, pattern * per_pattern, step);
        parts.list += parts.slots;
        for (size_t group = 1; group < groups; ++group, parts.list += parts.slots) {
            step >>= mode_bits;
            const tile<best_choice> next =
                best_mode<Slots>(parts, modes, stride, 0, step);
            for (size_t v = 0; v < tile_vectors; ++v)
                sum.at[v] = {hn::Add(sum.at[v].metric, next.at[v].metric),
                             hn::Or(sum.at[v].choice, next.at[v].choice)};
        }
        for (size_t v = 0; v < tile_vectors; ++v)
            best.at[v].consider(sum.at[v]);
    }
    return best;
}

//! One pass over the graph for each combination of the groups' modes.
HWY_INLINE tile<best_choice> follow_graph(const component_tables& part, tile_rows metrics,
                                          int mode_bits, tile_rows work)
{
    const pattern_graph& graph = part.graph;
    const tile_rows steps = work;
    const auto path_from = [paths = work + graph.steps.size()](size_t node)
                               HWY_ATTR { return paths + 2 * node; };
    for (size_t v = 0; v < tile_vectors; ++v) {
        best_choice().store(path_from(pattern_graph::dead_end).vector(v));
        best_choice{hn::Zero(df), hn::Zero(di)}.store(
            path_from(pattern_graph::pattern_end).vector(v));
    }

    const int all_mode_bits = part.groups * mode_bits;
    tile<best_choice> best;
    for (size_t modes = 0; modes < size_t{1} << all_mode_bits; ++modes) {
        sum_step_metrics(part, metrics, mode_bits, modes, steps);
        size_t number = pattern_graph::ends;
        for (const auto [step, taken, skipped, offset] : graph.nodes) {
            for (size_t v = 0; v < tile_vectors; ++v) {
                const best_choice rest = best_choice::load(path_from(taken).vector(v));
                best_choice path = best_choice::load(path_from(skipped).vector(v));
                path.consider({hn::Add(rest.metric, steps.vector(v)[step]),
                               hn::Add(rest.choice, same_choice(offset))});
                path.store(path_from(number).vector(v));
            }
            ++number;
        }
        for (size_t v = 0; v < tile_vectors; ++v) {
            const best_choice path = best_choice::load(path_from(number - 1).vector(v));
            best.at[v].consider(
                {path.metric, hn::Or(hn::ShiftLeftSame(path.choice, all_mode_bits),
                                     same_choice(modes))});
        }
    }
    for (best_choice& one : best.at) {
        const ints pattern =
            hn::GatherIndex(di, graph.pattern_of_rank.data(),
                            hn::ShiftRightSame(one.choice, all_mode_bits));
        one.choice = hn::Or(hn::ShiftLeftSame(pattern, all_mode_bits),
                            hn::And(one.choice, same_choice((1U << all_mode_bits) - 1)));
    }
    return best;
}

//! The rows that best_index() needs to work in.
inline size_t search_rows(const component_tables& part)
{
    return HWY_MAX(part.half_count() << part.mode_bits,
                   part.graph.steps.size() + 2 * part.graph.numbers());
}

//! The index is the pattern followed by each group's mode, as one number.
HWY_INLINE tile<best_choice> best_index(const component_tables& part, tile_rows metrics,
                                        int mode_bits, tile_rows work)
{
    if (part.searches_graph(mode_bits))
        return follow_graph(part, metrics, mode_bits, work);
    const auto parts = parts_of_patterns(part, metrics, size_t{1} << mode_bits, work);
    if (mode_bits == 1 && parts.slots == 2)
        return try_each_pattern<2, 2>(part, parts, mode_bits);
    if (mode_bits == 1 && parts.slots == 3)
        return try_each_pattern<3, 2>(part, parts, mode_bits);
    return try_each_pattern<0, 0>(part, parts, mode_bits);
}

//! The Max-Log detector lets each site use its own best mode while it picks the pattern.
HWY_INLINE void ignore_modes(const component_tables& part, tile_rows metrics,
                             tile_rows out)
{
    const size_t modes = part.modes();
    for (size_t term = 0, terms = part.sites * modes; term < terms; term += modes) {
        for (size_t v = 0; v < tile_vectors; ++v) {
            floats lowest = metrics.vector(v)[term];
            for (size_t mode = 1; mode < modes; ++mode)
                lowest = hn::Min(lowest, metrics.vector(v)[term + mode]);
            out.vector(v).set(term, lowest);
        }
    }
}

//! Only then does it ask the slots of each group to agree on a mode.
HWY_INLINE ints index_given_pattern(const component_tables& part, ints pattern,
                                    tile_rows metrics, tile_rows sums)
{
    const size_t modes = part.modes();
    ints index = pattern;
    for (int group = 0; group < part.groups; ++group) {
        for (size_t mode = 0; mode < modes; ++mode)
            sums.set(mode, hn::Zero(df));
        for (int slot = 0; slot < part.slots; ++slot) {
            const ints term =
                first_term_of_slot(part, group * part.slots + slot, pattern);
            for (size_t mode = 0; mode < modes; ++mode)
                sums.set(mode, hn::Add(sums[mode], (metrics + mode).gather(term)));
        }
        best_choice best{sums[0], hn::Zero(di)};
        for (size_t mode = 1; mode < modes; ++mode)
            best.consider({sums[mode], same_choice(mode)});
        index = hn::Or(hn::ShiftLeftSame(index, part.mode_bits), best.choice);
    }
    return index;
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
