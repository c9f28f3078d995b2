// SPDX-License-Identifier: GPL-3.0-or-later
// Bit LLRs for any scheme: log P(bit = 0 | y) - log P(bit = 1 | y), each a sum of
// likelihoods over half of the codebook. The metric of a codeword is a sum over its
// slots, so those sums factor into small ones: over the labels of each term, then over
// modes and patterns.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/detection/soft_kernel.cc"
#include <hwy/foreach_target.h>

#include "modulation/detection/graph_sums-inl.h"
#include "modulation/detection/known_index-inl.h"
#include "modulation/detection/pattern_bits-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

//! marginalize() for a long list, read as a matrix. Its rows and columns are short lists
//! of their own, and their many sums do not wait for each other. `spare` takes the rows'.
template <class LogSum>
HWY_NOINLINE void marginalize_long(rows metrics, int bits, rows spare, rows out)
{
    const int low_bits = bits / 2;
    const size_t columns = size_t{1} << low_bits;
    for (size_t row = 0; row < size_t{1} << (bits - low_bits); ++row) {
        const rows line = metrics + row * columns;
        vector_array<floats, 4> sums;
        for (size_t i = 0; i < 4; ++i)
            sums.at[i] = line[i];
        for (size_t column = 4; column < columns; column += 4)
            for (size_t i = 0; i < 4; ++i)
                sums.at[i] = LogSum::combine(sums.at[i], line[column + i]);
        spare.set(row, LogSum::combine(LogSum::combine(sums.at[0], sums.at[1]),
                                       LogSum::combine(sums.at[2], sums.at[3])));
        for (size_t column = 0; row > 0 && column < columns; ++column)
            accumulate<LogSum>(metrics, column, line[column]);
    }
    marginalize<LogSum>(spare, bits - low_bits, out);
    marginalize<LogSum>(metrics, low_bits,
                        out + 2 * static_cast<size_t>(bits - low_bits));
}

//! Writes the metric of each pattern in any modes. Slots=0 and Modes=0 stand for any
//! number.
template <class LogSum, size_t Slots, size_t Modes>
HWY_INLINE void pattern_totals(const component_tables& part, pattern_parts<1> parts,
                               rows out)
{
    const size_t slots = Slots ? Slots : parts.slots;
    const size_t modes = Modes ? Modes : part.modes();
    const size_t groups = part.groups;
    for (size_t pattern = 0, count = part.patterns(); pattern < count; ++pattern) {
        floats total = hn::Zero(df);
        for (size_t group = 0; group < groups; ++group, parts.list += slots) {
            floats any_mode = sum_of_slots(parts.list, slots, modes, parts.metrics);
            for (size_t mode = 1; mode < modes; ++mode)
                any_mode =
                    LogSum::combine(any_mode, sum_of_slots(parts.list, slots, modes,
                                                           parts.metrics + mode));
            total = hn::Add(total, any_mode);
        }
        out.set(pattern, total);
    }
}

//! Writes each term's total, and its metric for both values of each label bit.
template <class LogSum>
struct term_bit_metrics {
    const float* weights;
    int label_bits;
    rows work, totals, bit_metrics;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const size_t labels = size_t{1} << label_bits;
        const size_t stride = site.stride();
        const float* point = weights + alphabet * labels * stride;
        const rows out = bit_metrics + term * 2 * label_bits;
        if (label_bits == 2) { // the commonest size fits in registers
            const floats a = site.metric(point);
            const floats b = site.metric(point + stride);
            const floats c = site.metric(point + 2 * stride);
            const floats d = site.metric(point + 3 * stride);
            const floats low = LogSum::combine(a, b);
            const floats high = LogSum::combine(c, d);
            out.set(0, low);
            out.set(1, high);
            out.set(2, LogSum::combine(a, c));
            out.set(3, LogSum::combine(b, d));
            totals.set(term, LogSum::combine(low, high));
            return;
        }
        for (size_t label = 0; label < labels; ++label)
            work.set(label, site.metric(point + label * stride));
        totals.set(term, marginalize<LogSum>(work, label_bits, out));
    }
};

//! Demaps one component for all subblocks.
template <class LogSum>
class demapping
{
public:
    demapping(const scheme_tables& tables, const component_tables& part,
              const observations& in, const soft_request& request, float* llrs)
        : d_tables(tables), d_part(part), d_in(in), d_request(request), d_llrs(llrs),
          d_modes(part.modes()), d_group_modes(part.groups * d_modes),
          d_bit_rows(2 * static_cast<size_t>(part.label_bits)),
          d_uses(part.uses.size() / 2), d_along_graph(part.sums_along_graph()),
          d_by_products(d_along_graph && may_saturate && !request.portable &&
                        !part.products.runs.empty())
    {
        const size_t terms = part.sites * d_modes;
        const std::pair<rows*, size_t> layout[] = {
            {&d_statistics, tables.statistic_row_count()},
            {&d_totals, terms},
            {&d_bit_metrics, terms * d_bit_rows},
            {&d_work,
             std::max<size_t>(part.labels(), d_by_products
                                                 ? pattern_bit_sums<2>::rows_needed(part)
                                                 : part.patterns())},
            {&d_group_sums, d_group_modes + part.groups},
            {&d_halves, part.half_count() * d_modes},
            {&d_spare, std::max(graph_sums<LogSum>::rows_needed(part.graph),
                                size_t{2} << part.pattern_bits / 2)},
            {&d_combinations,
             d_along_graph ? size_t{1} << part.groups * part.mode_bits : 0},
            {&d_mode_metrics, d_group_modes},
            {&d_use_metrics, d_uses * d_modes},
            {&d_out, 2 * static_cast<size_t>(tables.bits())}};
        size_t count = 0;
        for (const auto& area : layout)
            count += area.second;
        rows next{kernel_scratch(count * lanes)};
        for (const auto& area : layout) {
            *area.first = next;
            next = next + area.second;
        }
    }

    HWY_INLINE void operator()(size_t first) const
    {
        const float* weights = d_part.weights.data();
        load_statistics<true>(d_tables, d_in, first, 1 / d_request.noise_var,
                              d_statistics);
        if (d_request.index_only) {
            for_each_term(
                d_part, d_statistics,
                term_total<LogSum>{weights, size_t{1} << d_part.label_bits, d_totals});
            index_llrs<false>(first);
            return;
        }
        for_each_term(d_part, d_statistics,
                      term_bit_metrics<LogSum>{weights, d_part.label_bits, d_work,
                                               d_totals, d_bit_metrics});
        index_llrs<true>(first);
        marginal_symbol_llrs(first);
    }

private:
    //! Only the link asks for this form, and its decoder limits LLRs anyway.
    static constexpr bool may_saturate = std::is_same_v<LogSum, corrected_max_log>;

    HWY_INLINE void write_llrs(int first_bit, int bits, size_t first) const
    {
        float* plane = d_llrs + first_bit * d_in.count + first;
        for (int bit = 0; bit < bits; ++bit, plane += d_in.count)
            hn::StoreU(hn::Sub(d_out[2 * bit + 1], d_out[2 * bit]), df, plane);
    }

    //! With WithUses, also gathers the metric of all indices that make each use.
    template <bool WithUses>
    HWY_INLINE void index_llrs(size_t first) const
    {
        constexpr int long_list_bits = 6;
        fill_impossible(d_mode_metrics, d_group_modes);
        if (WithUses)
            fill_impossible(d_use_metrics, d_uses * d_modes);
        if (d_along_graph)
            sum_along_graph(WithUses);
        else
            sum_each_pattern<WithUses>();

        if (d_by_products)
            pattern_bits_by_products();
        else if (d_part.pattern_bits >= long_list_bits)
            marginalize_long<LogSum>(d_work, d_part.pattern_bits, d_spare, d_out);
        else
            marginalize<LogSum>(d_work, d_part.pattern_bits, d_out);
        write_llrs(d_part.first_pattern_bit, d_part.pattern_bits, first);
        for (size_t group = 0; group < static_cast<size_t>(d_part.groups); ++group)
            marginalize<LogSum>(d_mode_metrics + group * d_modes, d_part.mode_bits,
                                d_out + 2 * group * d_part.mode_bits);
        write_llrs(d_part.first_mode_bit, d_part.groups * d_part.mode_bits, first);
    }

    HWY_INLINE void pattern_bits_by_products() const
    {
        if constexpr (may_saturate) {
            if (d_part.mode_bits > 0)
                pattern_bit_sums<2>(d_part, d_work)(d_totals, d_combinations, d_out);
            else
                pattern_bit_sums<1>(d_part, d_work)(d_totals, d_combinations, d_out);
        }
    }

    //! Only the pattern bits still need every pattern: they do not follow the graph.
    HWY_NOINLINE void sum_along_graph(bool with_uses) const
    {
        if (!d_by_products) {
            const auto parts = parts_of_patterns(d_part, d_totals, d_modes, d_halves);
            if (parts.slots == 2 && d_modes == 2)
                pattern_totals<LogSum, 2, 2>(d_part, parts, d_work);
            else
                pattern_totals<LogSum, 0, 0>(d_part, parts, d_work);
            if (!with_uses && d_modes == 1)
                return;
        }

        const graph_sums<LogSum> sums(d_part, d_spare);
        for (size_t modes = 0; modes < size_t{1} << d_part.groups * d_part.mode_bits;
             ++modes) {
            const floats total = sums.total(d_totals, modes);
            d_combinations.set(modes, total);
            for (int group = 0; group < d_part.groups; ++group)
                accumulate<LogSum>(d_mode_metrics,
                                   group * d_modes +
                                       d_part.mode_of(group, modes, d_part.mode_bits),
                                   total);
            if (with_uses)
                sums.sum_uses(modes, d_use_metrics);
        }
    }

    template <bool WithUses>
    HWY_INLINE void sum_each_pattern() const
    {
        const size_t groups = d_part.groups;
        const size_t slots = d_part.slots;
        const size_t modes = d_modes;
        const size_t patterns = d_part.patterns();
        const rows sums = d_group_sums;
        const rows group_totals = sums + d_group_modes;
        const rows mode_metrics = d_mode_metrics;
        const rows use_metrics = d_use_metrics;

        auto [sites, summed, totals] =
            parts_of_patterns(d_part, d_totals, modes, d_halves);
        const int32_t* uses = d_part.use_of.data();
        for (size_t pattern = 0; pattern < patterns; ++pattern) {
            floats total = hn::Zero(df);
            for (size_t group = 0; group < groups; ++group, sites += summed) {
                floats any_mode = hn::Zero(df);
                for (size_t mode = 0; mode < modes; ++mode) {
                    const floats sum = sum_of_slots(sites, summed, modes, totals + mode);
                    sums.set(group * modes + mode, sum);
                    any_mode = mode ? LogSum::combine(any_mode, sum) : sum;
                }
                group_totals.set(group, any_mode);
                total = hn::Add(total, any_mode);
            }
            d_work.set(pattern, total);
            if (!WithUses && modes == 1)
                continue;
            for (size_t group = 0; group < groups; ++group, uses += slots) {
                const floats other_groups = hn::Sub(total, group_totals[group]);
                for (size_t mode = 0; mode < modes; ++mode) {
                    const size_t row = group * modes + mode;
                    const floats metric = hn::Add(other_groups, sums[row]);
                    if (modes > 1)
                        accumulate<LogSum>(mode_metrics, row, metric);
                    for (size_t slot = 0; WithUses && slot < slots; ++slot)
                        accumulate<LogSum>(use_metrics, uses[slot] * modes + mode,
                                           metric);
                }
            }
        }
    }

    HWY_INLINE void marginal_symbol_llrs(size_t first) const
    {
        const size_t bit_rows = d_bit_rows;
        fill_impossible(d_out, d_part.all_slots() * bit_rows);
        for (size_t use = 0; use < d_uses; ++use) {
            const rows out = d_out + d_part.uses[2 * use] * bit_rows;
            for (size_t mode = 0; mode < d_modes; ++mode) {
                const size_t term = d_part.uses[2 * use + 1] * d_modes + mode;
                const floats others =
                    hn::Sub(d_use_metrics[use * d_modes + mode], d_totals[term]);
                const rows own = d_bit_metrics + term * bit_rows;
                for (size_t row = 0; row < bit_rows; ++row)
                    accumulate<LogSum>(out, row, hn::Add(others, own[row]));
            }
        }
        write_llrs(d_part.first_label_bit, d_part.all_slots() * d_part.label_bits, first);
    }

    const scheme_tables& d_tables;
    const component_tables& d_part;
    const observations d_in;
    const soft_request d_request;
    float* const d_llrs;
    const size_t d_modes, d_group_modes, d_bit_rows, d_uses;
    const bool d_along_graph, d_by_products;
    rows d_statistics{}, d_totals{}, d_bit_metrics{}, d_work{}, d_group_sums{},
        d_halves{}, d_spare{}, d_combinations{}, d_mode_metrics{}, d_use_metrics{},
        d_out{};
};

template <class LogSum, size_t Dimensions>
HWY_NOINLINE void demap_given_index(const scheme_tables& tables,
                                    const component_tables& part, const observations& in,
                                    const soft_request& request, float* llrs)
{
    using demapper = known_index_demapper<LogSum, Dimensions>;
    const size_t statistic_rows = tables.statistic_row_count();
    const rows statistics{
        kernel_scratch((statistic_rows + demapper::rows_needed(part)) * lanes)};
    const demapper symbol_llrs(part, statistics, statistics + statistic_rows);
    const auto step = [&](size_t first) HWY_ATTR {
        load_statistics<true>(tables, in, first, 1 / request.noise_var, statistics);
        symbol_llrs(request.known_index + first, llrs + first, in.count);
    };
    in_steps_of<lanes>(in.count, step);
}

template <class LogSum>
HWY_NOINLINE void demap_with(const scheme_tables& tables, const observations& in,
                             const soft_request& request, float* llrs)
{
    for (const auto& part : tables.components) {
        if (!request.known_index || request.index_only) {
            const demapping<LogSum> step(tables, part, in, request, llrs);
            in_steps_of<lanes>(in.count, step);
        } else if (part.dimensions == 2) {
            demap_given_index<LogSum, 2>(tables, part, in, request, llrs);
        } else if (part.dimensions == 1) {
            demap_given_index<LogSum, 1>(tables, part, in, request, llrs);
        } else {
            demap_given_index<LogSum, 0>(tables, part, in, request, llrs);
        }
    }
}

} // namespace

void demap_kernel(const scheme_tables& tables, const observations& in,
                  const soft_request& request, float* llrs)
{
    if (request.form == llr_form::exact)
        demap_with<exact_log_sum>(tables, in, request, llrs);
    else if (request.form == llr_form::corrected)
        demap_with<corrected_max_log>(tables, in, request, llrs);
    else
        demap_with<max_log>(tables, in, request, llrs);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(demap_kernel);

void demap_batch(const scheme_tables& tables, const observations& in,
                 const soft_request& request, float* llrs)
{
    if (request.portable)
        (*HWY_CHOOSE_FALLBACK(demap_kernel))(tables, in, request, llrs);
    else
        HWY_DYNAMIC_DISPATCH(demap_kernel)(tables, in, request, llrs);
}

} // namespace gr::mrimci
#endif
