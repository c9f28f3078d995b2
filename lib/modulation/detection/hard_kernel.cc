// SPDX-License-Identifier: GPL-3.0-or-later
// Maximum-likelihood decisions for any scheme, without a search of the codebook. Given
// the index, the symbols are independent (Song et al., section 3). So the detector finds
// the best label of every term, then the pattern and modes whose terms have the smallest
// sum of metrics, and last reads those terms' labels.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/detection/hard_kernel.cc"
#include <hwy/foreach_target.h>

#include "modulation/detection/bit_planes-inl.h"
#include "modulation/detection/index_llrs-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

struct single_points {
    const float* weights;

    template <class Site>
    HWY_INLINE best_choice candidate(const Site& site, size_t first, size_t label,
                                     size_t v) const
    {
        return {site.metric(weights + (first + label) * site.stride(), v),
                same_choice(label)};
    }

    //! The metric of any of the points that the candidate was chosen from.
    template <class Site>
    HWY_INLINE floats summed(const Site&, size_t, size_t, floats metric) const
    {
        return metric;
    }
};

//! Half the work when points come in opposite pairs: a sign picks the nearer of two.
struct opposite_pairs {
    const float* weights;
    const int32_t* labels;

    template <class Site>
    HWY_INLINE best_choice candidate(const Site& site, size_t first, size_t pair,
                                     size_t v) const
    {
        const float* point = weights + (first + pair) * site.stride();
        const int32_t* both = labels + 2 * (first + pair);
        const floats odd = site.odd(point, v);
        return {site.even_minus(point, v, hn::Abs(odd)),
                hn::BitCast(
                    di, hn::IfNegativeThenElse(odd, hn::BitCast(df, hn::Set(di, both[0])),
                                               hn::BitCast(df, hn::Set(di, both[1]))))};
    }

    //! The two points of a pair are twice the odd part apart.
    template <class Site>
    HWY_INLINE floats summed(const Site& site, size_t pair, size_t v, floats metric) const
    {
        return corrected_max_log::corrected(
            metric, hn::Abs(site.odd(weights + pair * site.stride(), v)), 2);
    }
};

//! Each term's best label, and its metric.
struct term_decisions {
    tile_rows metrics, labels;

    HWY_INLINE void set(size_t term, size_t v, const best_choice& best) const
    {
        metrics.vector(v).set(term, best.metric);
        labels.vector(v).set(term, hn::BitCast(df, best.choice));
    }
};

//! Hard writes each term's decision, and Soft its metric summed over the labels.
template <class Points, bool Hard, bool Soft>
struct term_search {
    Points points;
    size_t options; //!< per alphabet
    term_decisions out;
    tile_rows sums;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const size_t first = alphabet * options;
        tile<best_choice> best;
        tile<floats> sum;
        for (size_t v = 0; v < tile_vectors; ++v) {
            best.at[v] = points.candidate(site, first, 0, v);
            sum.at[v] = points.summed(site, first, v, best.at[v].metric);
        }
        for (size_t option = 1; option < options; ++option) {
            for (size_t v = 0; v < tile_vectors; ++v) {
                const best_choice next = points.candidate(site, first, option, v);
                best.at[v].consider(next);
                sum.at[v] = corrected_max_log::combine(
                    sum.at[v], points.summed(site, first + option, v, next.metric));
            }
        }
        for (size_t v = 0; v < tile_vectors; ++v) {
            if (Hard)
                out.set(term, v, best.at[v]);
            if (Soft)
                sums.vector(v).set(term, sum.at[v]);
        }
    }
};

//! term_search for the commonest alphabet, two pairs in two dimensions. It takes one
//! alphabet at a time, whose weights then stay in registers.
template <bool Hard, bool Soft>
HWY_INLINE void search_two_pairs(const component_tables& part, tile_rows statistics,
                                 term_decisions out, tile_rows sums)
{
    for (size_t alphabet = 0; alphabet < part.terms_of_alphabet.size(); ++alphabet) {
        // The compiler reads the tables again after every store, but not a copy.
        const float* w = &part.paired_weights[8 * alphabet];
        const int32_t* l = &part.paired_labels[4 * alphabet];
        const std::array weights{w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]};
        const std::array labels{l[0], l[1], l[2], l[3]};
        const opposite_pairs copy{weights.data(), labels.data()};
        const int mode_bits = part.mode_bits;
        for (const size_t term : part.terms_of_alphabet[alphabet]) {
            const site_statistics<2, tile_vectors> site(part, statistics,
                                                        term >> mode_bits);
            for (size_t v = 0; v < tile_vectors; ++v) {
                best_choice best = copy.candidate(site, 0, 0, v);
                const best_choice other = copy.candidate(site, 0, 1, v);
                const floats sum =
                    corrected_max_log::combine(copy.summed(site, 0, v, best.metric),
                                               copy.summed(site, 1, v, other.metric));
                best.consider(other);
                if (Soft)
                    sums.vector(v).set(term, sum);
                if (Hard)
                    out.set(term, v, best);
            }
        }
    }
}

struct detection {
    const scheme_tables& tables;
    const observations& in;
    detector_kind kind;
    float noise_var;
    uint8_t* bits;
    tile_rows statistics, metrics, decisions, spare, work;

    HWY_INLINE void operator()(size_t first) const
    {
        if (kind == detector_kind::llr)
            load_statistics<true>(tables, in, first, 1 / noise_var, statistics);
        else
            load_statistics<false>(tables, in, first, 1, statistics);
        for (const auto& part : tables.components) {
            search_terms<true, false>(part);
            if (kind == detector_kind::llr)
                sum_terms_exactly(part);
            write_bits(part, find_index(part), decisions, bits + first, in.count);
        }
    }

    //! The LLRs of the index bits; with Hard, the decisions on all bits too.
    template <bool Hard>
    HWY_NOINLINE void demap_index(size_t first, float* llrs) const
    {
        load_statistics<true>(tables, in, first, 1 / noise_var, statistics);
        for (const auto& part : tables.components) {
            search_terms<Hard, true>(part);
            write_index_llrs(part, spare, work, llrs + first, in.count);
            if (Hard)
                write_bits(part, find_index(part), decisions, bits + first, in.count);
        }
    }

    template <bool Hard, bool Soft>
    HWY_NOINLINE void search_terms(const component_tables& part) const
    {
        const size_t labels = part.labels();
        const term_decisions out{metrics, decisions};
        const opposite_pairs pairs{part.paired_weights.data(), part.paired_labels.data()};
        if (part.paired_labels.empty())
            for_each_term(part, statistics,
                          term_search<single_points, Hard, Soft>{
                              {part.weights.data()}, labels, out, spare});
        else if (labels == 4 && part.dimensions == 2)
            search_two_pairs<Hard, Soft>(part, statistics, out, spare);
        else
            for_each_term(
                part, statistics,
                term_search<opposite_pairs, Hard, Soft>{pairs, labels / 2, out, spare});
    }

    HWY_NOINLINE void sum_terms_exactly(const component_tables& part) const
    {
        for_each_term(part, statistics,
                      term_total<exact_log_sum, tile_vectors>{
                          part.weights.data(), size_t{1} << part.label_bits, metrics});
    }

    HWY_NOINLINE tile<ints> find_index(const component_tables& part) const
    {
        const bool staged = kind == detector_kind::maxlog && part.mode_bits > 0;
        if (staged)
            ignore_modes(part, metrics, spare);
        const tile<best_choice> best =
            best_index(part, staged ? spare : metrics, staged ? 0 : part.mode_bits, work);
        tile<ints> index;
        for (size_t v = 0; v < tile_vectors; ++v)
            index.at[v] = staged ? index_given_pattern(part, best.at[v].choice,
                                                       metrics.vector(v), spare.vector(v))
                                 : best.at[v].choice;
        return index;
    }
};

//! \param work the rows needed besides those of the index search
detection prepare(const scheme_tables& tables, const observations& in, detector_kind kind,
                  float noise_var, uint8_t* bits, size_t work)
{
    size_t terms = 0;
    for (const auto& part : tables.components) {
        terms = std::max<size_t>(terms, part.sites << part.mode_bits);
        work = std::max(work, search_rows(part));
    }
    const size_t statistic_rows = tables.statistic_row_count();
    const tile_rows statistics{
        kernel_scratch((statistic_rows + 3 * terms + work) * tile_size)};
    const tile_rows metrics = statistics + statistic_rows;
    return {tables,
            in,
            kind,
            noise_var,
            bits,
            statistics,
            metrics,
            metrics + terms,
            metrics + 2 * terms,
            metrics + 3 * terms};
}

} // namespace

void detect_kernel(const scheme_tables& tables, const observations& in,
                   detector_kind kind, float noise_var, uint8_t* bits)
{
    const detection step = prepare(tables, in, kind, noise_var, bits, 0);
    in_steps_of<tile_size>(in.count, step);
}

void index_kernel(const scheme_tables& tables, const observations& in, float noise_var,
                  float* llrs, uint8_t* bits)
{
    size_t work = 0;
    for (const auto& part : tables.components)
        work = std::max<size_t>(work, part.patterns() + 2 * part.pattern_bits);
    const detection detector =
        prepare(tables, in, detector_kind::ml, noise_var, bits, work);
    const auto step = [&](size_t first) HWY_ATTR {
        if (bits)
            detector.demap_index<true>(first, llrs);
        else
            detector.demap_index<false>(first, llrs);
    };
    in_steps_of<tile_size>(in.count, step);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(detect_kernel);
HWY_EXPORT(index_kernel);

void detect_batch(const scheme_tables& tables, const observations& in, detector_kind kind,
                  float noise_var, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(detect_kernel)(tables, in, kind, noise_var, bits);
}

bool has_few_indices(const scheme_tables& tables)
{
    constexpr int max_patterns = 64;
    return std::all_of(
        tables.components.begin(), tables.components.end(),
        [](const component_tables& part) {
            return part.patterns() <= max_patterns && !part.sums_along_graph() &&
                   (part.modes() == 1 || (part.modes() == 2 && part.groups == 2));
        });
}

void demap_few_indices(const scheme_tables& tables, const observations& in,
                       float noise_var, float* llrs, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(index_kernel)(tables, in, noise_var, llrs, bits);
}

float* kernel_scratch(size_t floats)
{
    thread_local aligned_vector<float> scratch;
    return room_for(scratch, floats);
}

} // namespace gr::mrimci
#endif
