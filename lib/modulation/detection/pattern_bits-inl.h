// SPDX-License-Identifier: GPL-3.0-or-later
// The pattern bits' LLRs among thousands of patterns, by the plan of pattern_products.h.
// It works on likelihoods, not on their logarithms, so that a sum is one addition.
// Highway includes this file once per target, hence the guard that toggles.
#if defined(MRIMCI_PATTERN_BITS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_PATTERN_BITS_INL_H
#undef MRIMCI_PATTERN_BITS_INL_H
#else
#define MRIMCI_PATTERN_BITS_INL_H
#endif

#include "modulation/detection/metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

/*!
 * Likelihoods are relative to that of the best index, so none overflows. Heads and tails
 * are kept above exp(-41), so that no product is denormal, which is slow. The LLRs are
 * therefore unaffected up to about 25, and none exceeds 50.
 *
 * A row holds `Together` combinations of the groups' modes, which are summed in one pass.
 * Of the four combinations of two groups with two modes, each subblock takes only its two
 * likeliest. With so many active carriers, the other two weigh little.
 */
template <size_t Together>
class pattern_bit_sums
{
public:
    static size_t rows_needed(const component_tables& part)
    {
        const size_t wide = 2 * part.graph.nodes.size() + pattern_products::given +
                            part.products.products.size();
        return part.graph.steps.size() + part.graph.numbers() + Together * wide +
               (size_t{3} << part.products.column_bits);
    }

    HWY_INLINE pattern_bit_sums(const component_tables& part, rows work)
        : d_part(part), d_plan(part.products), d_steps(work),
          d_best_from(d_steps + part.graph.steps.size()),
          d_columns(d_best_from + part.graph.numbers()),
          d_rows(d_columns + (size_t{1} << d_plan.column_bits)),
          d_branches{(d_rows + (size_t{2} << d_plan.column_bits)).data},
          d_products(d_branches + 2 * part.graph.nodes.size())
    {
    }

    /*!
     * Writes the metrics of 0 and of 1 for each pattern bit.
     * \param combinations the metric of each combination of modes, over all patterns
     */
    HWY_NOINLINE void operator()(rows terms, rows combinations, rows out) const
    {
        for (size_t row = 0; row < size_t{3} << d_plan.column_bits; ++row)
            d_columns.set(row, hn::Zero(df));
        const size_t count = size_t{1} << d_part.groups * d_part.mode_bits;
        const ranking likeliest(combinations, count);
        const bool pruned = d_part.groups == 2 && d_part.mode_bits == 1;
        for (size_t first = 0; first < (pruned ? 2 : count); first += Together) {
            for (size_t i = 0; i < Together; ++i) {
                if (pruned)
                    sum_steps_in_own_modes(terms, first + i ? likeliest.second
                                                            : likeliest.first);
                else
                    sum_step_metrics(d_part, terms, d_part.mode_bits, first + i, d_steps);
                const floats best = find_branches(d_branches.vector(i));
                d_products.vector(i).set(pattern_products::empty_tail, hn::Set(df, 1));
                d_products.vector(i).set(pattern_products::empty_head,
                                         likelihood_of(hn::Sub(best, likeliest.metric)));
            }
            multiply_branches();
            add_runs();
        }

        const int row_bits = d_part.pattern_bits - d_plan.column_bits;
        marginalize<plain_sum>(d_rows, row_bits, out);
        marginalize<plain_sum>(d_columns, d_plan.column_bits,
                               out + 2 * static_cast<size_t>(row_bits));
        for (int row = 0; row < 2 * d_part.pattern_bits; ++row)
            out.set(row, hn::Neg(hn::Log(df, hn::Max(out[row], hn::Set(df, smallest)))));
    }

private:
    using wide_rows = rows_of<Together>;
    static constexpr float largest_metric = 41;
    static constexpr float smallest = 1.6e-18F;

    struct plain_sum {
        static HWY_INLINE floats combine(floats a, floats b) { return hn::Add(a, b); }
    };

    //! Each lane's two rows with the smallest metrics, and the smallest.
    struct ranking {
        floats metric;
        ints first, second;

        HWY_INLINE ranking(rows metrics, size_t count)
            : metric(metrics[0]), first(hn::Zero(di)), second(hn::Set(di, 1))
        {
            floats next = hn::Set(df, impossible);
            for (size_t row = 1; row < count; ++row) {
                const ints number = hn::Set(di, static_cast<int32_t>(row));
                const auto beats_first = hn::RebindMask(di, hn::Lt(metrics[row], metric));
                const auto beats_second = hn::RebindMask(di, hn::Lt(metrics[row], next));
                second = hn::IfThenElse(beats_first, first,
                                        hn::IfThenElse(beats_second, number, second));
                first = hn::IfThenElse(beats_first, number, first);
                next = hn::Min(next, hn::Max(metric, metrics[row]));
                metric = hn::Min(metric, metrics[row]);
            }
        }
    };

    //! sum_step_metrics(), where each lane has its own modes of two groups, a bit each.
    HWY_INLINE void sum_steps_in_own_modes(rows terms, ints modes) const
    {
        rows out = d_steps;
        for (const auto& step : d_part.graph.steps) {
            floats sum = hn::Zero(df);
            for (const auto& filled : step) {
                const auto second_mode = hn::RebindMask(
                    df, hn::TestBit(modes, hn::Set(di, 2 >> filled.group)));
                const rows site = terms + 2 * static_cast<size_t>(filled.site);
                sum = hn::Add(sum, hn::IfThenElse(second_mode, site[1], site[0]));
            }
            out.set(0, sum);
            out = out + 1;
        }
    }

    //! Rounding can make a metric that should be zero negative, and large if it was huge.
    static HWY_INLINE floats likelihood_of(floats metric)
    {
        const floats limited =
            hn::Max(hn::Min(metric, hn::Set(df, largest_metric)), hn::Zero(df));
        return hn::Exp(df, hn::Neg(limited));
    }

    //! The Viterbi recursion. Of a node's two branches, the better gets likelihood 1.
    //! Returns the metric of the best pattern.
    HWY_INLINE floats find_branches(wide_rows branches) const
    {
        const rows best_from = d_best_from;
        const rows steps = d_steps;
        const floats one = hn::Set(df, 1);
        fill_impossible(best_from + pattern_graph::dead_end, 1);
        best_from.set(pattern_graph::pattern_end, hn::Zero(df));
        size_t number = pattern_graph::ends;
        for (const pattern_graph::node node : d_part.graph.nodes) {
            const floats skipped = best_from[node.skipped];
            const floats taken = hn::Add(steps[node.step], best_from[node.taken]);
            const floats worse = likelihood_of(hn::Abs(hn::Sub(skipped, taken)));
            const auto takes = hn::Lt(taken, skipped);
            best_from.set(number++, hn::Min(skipped, taken));
            branches.set(0, hn::IfThenElse(takes, worse, one));
            branches.set(1, hn::IfThenElse(takes, one, worse));
            branches = branches + 2;
        }
        return best_from[number - 1];
    }

    HWY_INLINE void multiply_branches() const
    {
        const wide_rows products = d_products;
        const wide_rows branches = d_branches;
        size_t row = pattern_products::given;
        for (const auto [earlier, branch] : d_plan.products) {
            for (size_t i = 0; i < Together; ++i)
                products.vector(i).set(row, hn::Max(hn::Mul(products.vector(i)[earlier],
                                                            branches.vector(i)[branch]),
                                                    hn::Set(df, smallest)));
            ++row;
        }
    }

    HWY_INLINE void add_runs() const
    {
        const wide_rows products = d_products;
        const rows row_sums = d_rows;
        const rows column_sums = d_columns;
        for (const pattern_products::run run : d_plan.runs) {
            vector_array<floats, Together> head;
            for (size_t i = 0; i < Together; ++i)
                head.at[i] = products.vector(i)[run.head];
            const wide_rows tails = products + run.first_tail;
            const rows columns = column_sums + run.first_column;
            floats row_sum = row_sums[run.row];
#pragma GCC unroll 4
            for (size_t at = 0; at < static_cast<size_t>(run.length); ++at) {
                floats pattern = hn::Mul(head.at[0], tails[at]);
                for (size_t i = 1; i < Together; ++i)
                    pattern = hn::MulAdd(head.at[i], tails.vector(i)[at], pattern);
                row_sum = hn::Add(row_sum, pattern);
                columns.set(at, hn::Add(columns[at], pattern));
            }
            row_sums.set(run.row, row_sum);
        }
    }

    const component_tables& d_part;
    const pattern_products& d_plan;
    rows d_steps, d_best_from, d_columns, d_rows;
    wide_rows d_branches, d_products;
};

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
