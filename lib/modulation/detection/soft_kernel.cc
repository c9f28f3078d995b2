// LLRs for any scheme. The cost of a codeword is a sum over its slots, so the sums over
// the codebook factor into small sums over labels, modes and patterns.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/detection/soft_kernel.cc"
#include <hwy/foreach_target.h>

#include "modulation/detection/graph_sums-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

//! From the costs of all 2^bits values, writes for each bit the cost of 0 and of 1, and
//! returns the cost of any value. Halving the list bit by bit makes that linear work.
template <class Either>
HWY_INLINE floats fold(rows costs, int bits, rows out)
{
    for (size_t half = (size_t{1} << bits) / 2; half > 0; half /= 2, out = out + 2) {
        floats zero = costs[0];
        floats one = costs[half];
        costs.set(0, Either::combine(zero, one));
        for (size_t i = 1; i < half; ++i) {
            const floats low = costs[i];
            const floats high = costs[half + i];
            zero = Either::combine(zero, low);
            one = Either::combine(one, high);
            costs.set(i, Either::combine(low, high));
        }
        out.set(0, zero);
        out.set(1, one);
    }
    return costs[0];
}

//! The same for a long list, read as a matrix. Its rows and columns are short lists of
//! their own, and their many sums do not wait for each other. `spare` takes the rows'.
template <class Either>
HWY_INLINE void fold_long(rows costs, int bits, rows spare, rows out)
{
    const int low_bits = bits / 2;
    const size_t columns = size_t{1} << low_bits;
    for (size_t row = 0; row < size_t{1} << (bits - low_bits); ++row) {
        const rows line = costs + row * columns;
        several<floats, 4> sums;
        for (size_t i = 0; i < 4; ++i)
            sums.at[i] = line[i];
        for (size_t column = 4; column < columns; column += 4)
            for (size_t i = 0; i < 4; ++i)
                sums.at[i] = Either::combine(sums.at[i], line[column + i]);
        spare.set(row, Either::combine(Either::combine(sums.at[0], sums.at[1]),
                                       Either::combine(sums.at[2], sums.at[3])));
        for (size_t column = 0; row > 0 && column < columns; ++column)
            join<Either>(costs, column, line[column]);
    }
    fold<Either>(spare, bits - low_bits, out);
    fold<Either>(costs, low_bits, out + 2 * static_cast<size_t>(bits - low_bits));
}

//! Writes the cost of each pattern in any modes. Slots=0 and Modes=0 stand for any
//! number.
template <class Either, size_t Slots, size_t Modes>
HWY_INLINE void pattern_totals(const component_tables& part, pattern_parts<1> parts,
                               rows out)
{
    const size_t slots = Slots ? Slots : parts.slots;
    const size_t modes = Modes ? Modes : part.modes();
    const size_t groups = part.groups;
    for (size_t pattern = 0, count = part.patterns(); pattern < count; ++pattern) {
        floats total = hn::Zero(df);
        for (size_t group = 0; group < groups; ++group, parts.list += slots) {
            floats any_mode = sum_of_slots(parts.list, slots, modes, parts.costs);
            for (size_t mode = 1; mode < modes; ++mode)
                any_mode = Either::combine(
                    any_mode, sum_of_slots(parts.list, slots, modes, parts.costs + mode));
            total = hn::Add(total, any_mode);
        }
        out.set(pattern, total);
    }
}

//! Writes each term's total, and its cost for both values of each label bit.
template <class Either>
struct term_bit_costs {
    const float* weights;
    int label_bits;
    rows work, totals, bit_costs;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const size_t labels = size_t{1} << label_bits;
        const size_t stride = site.stride();
        const float* point = weights + alphabet * labels * stride;
        const rows out = bit_costs + term * 2 * label_bits;
        if (label_bits == 2) { // the commonest size fits in registers
            const floats a = site.cost(point);
            const floats b = site.cost(point + stride);
            const floats c = site.cost(point + 2 * stride);
            const floats d = site.cost(point + 3 * stride);
            const floats low = Either::combine(a, b);
            const floats high = Either::combine(c, d);
            out.set(0, low);
            out.set(1, high);
            out.set(2, Either::combine(a, c));
            out.set(3, Either::combine(b, d));
            totals.set(term, Either::combine(low, high));
            return;
        }
        for (size_t label = 0; label < labels; ++label)
            work.set(label, site.cost(point + label * stride));
        totals.set(term, fold<Either>(work, label_bits, out));
    }
};

HWY_INLINE ints load_number(const uint8_t* plane, int width, size_t stride)
{
    ints value = hn::Zero(di);
    for (int bit = 0; bit < width; ++bit, plane += stride)
        value = hn::Add(hn::Add(value, value),
                        hn::And(hn::PromoteTo(di, hn::LoadU(db, plane)), hn::Set(di, 1)));
    return value;
}

//! Demaps one component for all subblocks.
template <class Either>
class demapping
{
public:
    demapping(const scheme_tables& tables, const component_tables& part,
              const observations& in, const soft_request& request, float* llrs)
        : d_tables(tables), d_part(part), d_in(in), d_request(request), d_llrs(llrs),
          d_modes(part.modes()), d_group_modes(part.groups * d_modes),
          d_bit_rows(2 * static_cast<size_t>(part.label_bits)),
          d_uses(part.uses.size() / 2), d_along_graph(part.sums_along_graph())
    {
        const size_t terms = part.sites * d_modes;
        const std::pair<rows*, size_t> layout[] = {
            {&d_statistics, tables.statistic_row_count()},
            {&d_totals, terms},
            {&d_bit_costs, terms * d_bit_rows},
            {&d_work, std::max(part.labels(), part.patterns())},
            {&d_group_sums, d_group_modes + part.groups},
            {&d_halves, part.half_count() * d_modes},
            {&d_spare, std::max(graph_sums<Either>::rows_needed(part.graph),
                                size_t{2} << part.pattern_bits / 2)},
            {&d_mode_costs, d_group_modes},
            {&d_use_costs, d_uses * d_modes},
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
                term_total<Either>{weights, size_t{1} << d_part.label_bits, d_totals});
            index_llrs<false>(first);
            return;
        }
        for_each_term(d_part, d_statistics,
                      term_bit_costs<Either>{weights, d_part.label_bits, d_work, d_totals,
                                             d_bit_costs});
        if (d_request.known_index) {
            symbol_llrs_given_index(first);
        } else {
            index_llrs<true>(first);
            marginal_symbol_llrs(first);
        }
    }

private:
    HWY_INLINE void write_llrs(int first_bit, int bits, size_t first) const
    {
        float* plane = d_llrs + first_bit * d_in.count + first;
        for (int bit = 0; bit < bits; ++bit, plane += d_in.count)
            hn::StoreU(hn::Sub(d_out[2 * bit + 1], d_out[2 * bit]), df, plane);
    }

    //! With WeighUses, also gathers the cost of all indices that make each use.
    template <bool WeighUses>
    HWY_INLINE void index_llrs(size_t first) const
    {
        constexpr int long_list_bits = 6;
        fill_impossible(d_mode_costs, d_group_modes);
        if (WeighUses)
            fill_impossible(d_use_costs, d_uses * d_modes);
        if (d_along_graph)
            weigh_along_graph(WeighUses);
        else
            weigh_each_pattern<WeighUses>();

        if (d_part.pattern_bits >= long_list_bits)
            fold_long<Either>(d_work, d_part.pattern_bits, d_spare, d_out);
        else
            fold<Either>(d_work, d_part.pattern_bits, d_out);
        write_llrs(d_part.first_pattern_bit, d_part.pattern_bits, first);
        for (size_t group = 0; group < static_cast<size_t>(d_part.groups); ++group)
            fold<Either>(d_mode_costs + group * d_modes, d_part.mode_bits,
                         d_out + 2 * group * d_part.mode_bits);
        write_llrs(d_part.first_mode_bit, d_part.groups * d_part.mode_bits, first);
    }

    //! Only the pattern bits still need every pattern: they do not follow the graph.
    HWY_NOINLINE void weigh_along_graph(bool weigh_uses) const
    {
        const auto parts = parts_of_patterns(d_part, d_totals, d_modes, d_halves);
        if (parts.slots == 2 && d_modes == 2)
            pattern_totals<Either, 2, 2>(d_part, parts, d_work);
        else
            pattern_totals<Either, 0, 0>(d_part, parts, d_work);
        if (!weigh_uses && d_modes == 1)
            return;

        const graph_sums<Either> sums(d_part, d_spare);
        for (size_t modes = 0; modes < size_t{1} << d_part.groups * d_part.mode_bits;
             ++modes) {
            const floats total = sums.total(d_totals, modes);
            for (int group = 0; group < d_part.groups; ++group)
                join<Either>(d_mode_costs,
                             group * d_modes +
                                 d_part.mode_of(group, modes, d_part.mode_bits),
                             total);
            if (weigh_uses)
                sums.weigh_uses(modes, d_use_costs);
        }
    }

    template <bool WeighUses>
    HWY_INLINE void weigh_each_pattern() const
    {
        const size_t groups = d_part.groups;
        const size_t slots = d_part.slots;
        const size_t modes = d_modes;
        const size_t patterns = d_part.patterns();
        const rows sums = d_group_sums;
        const rows group_totals = sums + d_group_modes;
        const rows mode_costs = d_mode_costs;
        const rows use_costs = d_use_costs;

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
                    any_mode = mode ? Either::combine(any_mode, sum) : sum;
                }
                group_totals.set(group, any_mode);
                total = hn::Add(total, any_mode);
            }
            d_work.set(pattern, total);
            if (!WeighUses && modes == 1)
                continue;
            for (size_t group = 0; group < groups; ++group, uses += slots) {
                const floats other_groups = hn::Sub(total, group_totals[group]);
                for (size_t mode = 0; mode < modes; ++mode) {
                    const size_t row = group * modes + mode;
                    const floats cost = hn::Add(other_groups, sums[row]);
                    if (modes > 1)
                        join<Either>(mode_costs, row, cost);
                    for (size_t slot = 0; WeighUses && slot < slots; ++slot)
                        join<Either>(use_costs, uses[slot] * modes + mode, cost);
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
                    hn::Sub(d_use_costs[use * d_modes + mode], d_totals[term]);
                const rows own = d_bit_costs + term * bit_rows;
                for (size_t row = 0; row < bit_rows; ++row)
                    join<Either>(out, row, hn::Add(others, own[row]));
            }
        }
        write_llrs(d_part.first_label_bit, d_part.all_slots() * d_part.label_bits, first);
    }

    //! Looks up each slot's term, and so never visits the other patterns.
    HWY_INLINE void symbol_llrs_given_index(size_t first) const
    {
        const size_t stride = d_in.count;
        const size_t label_bits = d_part.label_bits;
        const rows llrs = d_bit_costs;
        for (size_t row = 0; row < d_part.sites * d_modes * label_bits; ++row)
            llrs.set(row, hn::Sub(llrs[2 * row + 1], llrs[2 * row]));

        const uint8_t* index = d_request.known_index + first;
        const ints pattern = load_number(index + d_part.first_pattern_bit * stride,
                                         d_part.pattern_bits, stride);
        float* plane = d_llrs + d_part.first_label_bit * stride + first;
        for (int group = 0; group < d_part.groups; ++group) {
            const int mode_bit = d_part.first_mode_bit + group * d_part.mode_bits;
            const ints mode =
                load_number(index + mode_bit * stride, d_part.mode_bits, stride);
            for (int slot = 0; slot < d_part.slots; ++slot) {
                const ints term = hn::Add(
                    first_term_of_slot(d_part, group * d_part.slots + slot, pattern),
                    mode);
                const ints row = hn::Mul(term, hn::Set(di, d_part.label_bits));
                for (size_t bit = 0; bit < label_bits; ++bit, plane += stride)
                    hn::StoreU((llrs + bit).gather(row), df, plane);
            }
        }
    }

    const scheme_tables& d_tables;
    const component_tables& d_part;
    const observations d_in;
    const soft_request d_request;
    float* const d_llrs;
    const size_t d_modes, d_group_modes, d_bit_rows, d_uses;
    const bool d_along_graph;
    rows d_statistics{}, d_totals{}, d_bit_costs{}, d_work{}, d_group_sums{}, d_halves{},
        d_spare{}, d_mode_costs{}, d_use_costs{}, d_out{};
};

template <class Either>
HWY_NOINLINE void demap_with(const scheme_tables& tables, const observations& in,
                             const soft_request& request, float* llrs)
{
    for (const auto& part : tables.components) {
        const demapping<Either> step(tables, part, in, request, llrs);
        in_steps_of<lanes>(in.count, step);
    }
}

} // namespace

void demap_kernel(const scheme_tables& tables, const observations& in,
                  const soft_request& request, float* llrs)
{
    if (request.form == llr_form::exact)
        demap_with<summed_likelihood>(tables, in, request, llrs);
    else if (request.form == llr_form::corrected)
        demap_with<corrected_cost>(tables, in, request, llrs);
    else
        demap_with<smaller_cost>(tables, in, request, llrs);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(demap_kernel);

void demap_batch(const scheme_tables& tables, const observations& in,
                 const soft_request& request, float* llrs)
{
    const auto kernel = request.portable ? HWY_CHOOSE_FALLBACK(demap_kernel)
                                         : &HWY_DYNAMIC_DISPATCH(demap_kernel);
    kernel(tables, in, request, llrs);
}

} // namespace gr::mrimci
#endif
