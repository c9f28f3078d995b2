// SPDX-License-Identifier: GPL-3.0-or-later
// The ML metric, and the sums of it that the hard and the soft kernel share. tables.h
// derives it and defines the words. Each vector lane is one subblock. Highway includes
// this file once per target, hence the guard that toggles.
#if defined(MRIMCI_METRICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_METRICS_INL_H
#undef MRIMCI_METRICS_INL_H
#else
#define MRIMCI_METRICS_INL_H
#endif

#include "modulation/detection/kernels.h"
#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Larger than any metric, yet finite, so that differences stay defined.
constexpr float impossible = 1e37F;

//! Numbered rows in scratch memory, of so many vectors each. This reads and writes the
//! first vector of each row, and vector() gives the others.
template <size_t Vectors>
struct rows_of {
    static constexpr size_t width = Vectors * lanes;
    float* data;

    HWY_INLINE floats operator[](size_t row) const
    {
        return hn::Load(df, data + row * width);
    }
    HWY_INLINE void set(size_t row, floats value) const
    {
        hn::Store(value, df, data + row * width);
    }
    HWY_INLINE rows_of operator+(size_t row) const { return {data + row * width}; }
    HWY_INLINE rows_of vector(size_t number) const { return {data + number * lanes}; }

    //! Each lane reads its own row.
    HWY_INLINE floats gather(ints row) const
    {
        return hn::GatherIndex(
            df, data, hn::Add(hn::ShiftLeft<floor_log2(width)>(row), hn::Iota(di, 0)));
    }
};
using rows = rows_of<1>;

//! Vectors in a tile. They share each read of the scheme's tables, as those reads would
//! otherwise take longer than the arithmetic.
constexpr size_t tile_vectors = HWY_MIN(4, widest_batch / lanes);
constexpr size_t tile_size = tile_vectors * lanes;
using tile_rows = rows_of<tile_vectors>;
template <class Vector>
using tile = vector_array<Vector, tile_vectors>;

HWY_INLINE ints with_next_bit(ints number, const uint8_t* plane)
{
    return hn::Add(hn::Add(number, number),
                   hn::And(hn::PromoteTo(di, hn::LoadU(db, plane)), hn::Set(di, 1)));
}

//! Reads a number from `width` bit planes, the highest bit first.
HWY_INLINE ints load_number(const uint8_t* plane, int width, size_t stride)
{
    ints value = hn::Zero(di);
    for (int bit = 0; bit < width; ++bit, plane += stride)
        value = with_next_bit(value, plane);
    return value;
}

//! Writes numbers of up to 7 bits to `width` bit planes, the highest bit first.
HWY_INLINE void store_numbers(const tile<ints>& values, int width, uint8_t* planes,
                              size_t stride)
{
    constexpr hn::CappedTag<uint8_t, tile_size> d8;
    std::array<uint8_t, tile_size> bytes;
    store_bytes(values, reinterpret_cast<int8_t*>(bytes.data()));
    for (size_t i = 0; i < tile_size; i += hn::Lanes(d8)) {
        auto rest = hn::LoadU(d8, &bytes[i]);
        for (int bit = width - 1; bit >= 0; --bit, rest = hn::ShiftRight<1>(rest))
            hn::StoreU(hn::And(rest, hn::Set(d8, 1)), d8, planes + bit * stride + i);
    }
}

HWY_INLINE void fill_impossible(rows out, size_t count)
{
    for (size_t row = 0; row < count; ++row)
        out.set(row, hn::Set(df, impossible));
}

//! Adds an alternative to those that a row already stands for.
template <class LogSum>
HWY_INLINE void accumulate(rows metrics, size_t row, floats metric)
{
    metrics.set(row, LogSum::combine(metrics[row], metric));
}

// A metric is a negative log-likelihood, so that of "a or b" is the Jacobian logarithm
//   -log(exp(-a) + exp(-b)) = min(a, b) - log(1 + exp(-|a - b|)).
// The kernels take one of these three forms of it as their parameter LogSum.

//! Without the second term.
struct max_log {
    static HWY_INLINE floats combine(floats a, floats b) { return hn::Min(a, b); }
};

//! With the parabola (0.83 - |a - b| / 4)², a fit that stays within 0.05 of that term.
struct corrected_max_log {
    static HWY_INLINE floats combine(floats a, floats b)
    {
        return corrected(hn::Min(a, b), hn::Abs(hn::Sub(a, b)), 1);
    }

    static HWY_INLINE floats llr(floats zero, floats one) { return hn::Sub(one, zero); }

    //! The other metric is larger by `factor` times `gap`.
    static HWY_INLINE floats corrected(floats smaller, floats gap, float factor)
    {
        // Positive floats order as integers do, for which CPUs have more ports.
        const ints limited =
            hn::Min(hn::BitCast(di, gap), hn::BitCast(di, hn::Set(df, 3.32F / factor)));
        const floats root = hn::NegMulAdd(
            hn::BitCast(df, limited), hn::Set(df, 0.25F * factor), hn::Set(df, 0.83F));
        return hn::NegMulAdd(root, root, smaller);
    }
};

struct exact_log_sum {
    static HWY_NOINLINE floats combine(floats a, floats b)
    {
        // In this order Min also turns NaN into the limit.
        const floats gap = hn::Min(hn::Abs(hn::Sub(a, b)), hn::Set(df, 30.0F));
        return hn::Sub(hn::Min(a, b), hn::Log1p(df, hn::Exp(df, hn::Neg(gap))));
    }
};

//! From the metrics of all 2^bits values, writes for each bit the metric of 0 and of 1,
//! and returns the metric of any value. Halving the list bit by bit makes that linear
//! work.
template <class LogSum, size_t Vectors>
HWY_INLINE floats marginalize(rows_of<Vectors> metrics, int bits, rows_of<Vectors> out)
{
    for (size_t half = (size_t{1} << bits) / 2; half > 0; half /= 2, out = out + 2) {
        floats zero = metrics[0];
        floats one = metrics[half];
        metrics.set(0, LogSum::combine(zero, one));
        for (size_t i = 1; i < half; ++i) {
            const floats low = metrics[i];
            const floats high = metrics[half + i];
            zero = LogSum::combine(zero, low);
            one = LogSum::combine(one, high);
            metrics.set(i, LogSum::combine(low, high));
        }
        out.set(0, zero);
        out.set(1, one);
    }
    return metrics[0];
}

/*!
 * A float's bits, read as an integer, are its logarithm to within 0.06 (Schraudolph,
 * 1999). With that, likelihoods are added as they are, in one operation where the
 * Jacobian logarithm takes seven. Each is kept relative to the likeliest, and an LLR
 * saturates near 165.
 */
struct likelihood_sum {
    static HWY_INLINE floats from_metric(floats metric, floats least)
    {
        // From 512 up, a float's mantissa is the biased exponent with 14 more bits.
        const floats exponent = hn::MulAdd(hn::Sub(least, metric), hn::Set(df, 1.442695F),
                                           hn::Set(df, 512 + 240));
        return hn::BitCast(df, hn::ShiftLeft<9>(hn::BitCast(
                                   di, hn::Max(exponent, hn::Set(df, 512 + 1)))));
    }
    static HWY_INLINE floats combine(floats a, floats b) { return hn::Add(a, b); }
    static HWY_INLINE floats llr(floats zero, floats one)
    {
        const ints steps = hn::Sub(hn::BitCast(di, zero), hn::BitCast(di, one));
        return hn::Mul(hn::ConvertTo(df, steps), hn::Set(df, 0.6931472F * 0x1p-23F));
    }
};

//! marginalize() in registers, for the first 2^Bits values. Writes the LLRs to planes.
template <class Sum, int Bits, size_t Count>
HWY_INLINE void write_marginals(vector_array<floats, Count>& values, float* plane,
                                size_t stride)
{
    constexpr size_t half = size_t{1} << (Bits - 1);
    floats zero = values.at[0];
    floats one = values.at[half];
    values.at[0] = Sum::combine(zero, one);
    for (size_t i = 1; i < half; ++i) {
        zero = Sum::combine(zero, values.at[i]);
        one = Sum::combine(one, values.at[half + i]);
        values.at[i] = Sum::combine(values.at[i], values.at[half + i]);
    }
    hn::StoreU(Sum::llr(zero, one), df, plane);
    if constexpr (Bits > 1)
        write_marginals<Sum, Bits - 1>(values, plane + stride, stride);
}

//! From the metrics of all 2^Bits labels, which it overwrites.
template <int Bits, size_t Count>
HWY_INLINE void write_bit_llrs(vector_array<floats, Count>& metrics, float* plane,
                               size_t stride)
{
    if constexpr (Bits <= 2) {
        write_marginals<corrected_max_log, Bits>(metrics, plane, stride);
    } else {
        floats least = metrics.at[0];
        for (size_t i = 1; i < Count; ++i)
            least = hn::Min(metrics.at[i], least);
        for (floats& metric : metrics.at)
            metric = likelihood_sum::from_metric(metric, least);
        write_marginals<likelihood_sum, Bits>(metrics, plane, stride);
    }
}

//! Calls step(first) so that every subblock is covered. The last call may overlap the
//! one before, which spares the kernels a remainder loop.
template <size_t Size, class Step>
HWY_INLINE void in_steps_of(size_t count, Step& step)
{
    for (size_t first = 0; first < count; first += Size)
        step(HWY_MIN(first, count - Size));
}

//! Writes the matched filter's output z = conj(h) y and the gain g = |h|² of each
//! carrier. LLRs need both over the noise variance. Hard decisions do not depend on that
//! scale.
template <bool Scaled, size_t Vectors>
HWY_INLINE void load_statistics(const scheme_tables& tables, observations in,
                                size_t first, float scale, rows_of<Vectors> out)
{
    const size_t carriers = tables.subcarriers;
    const floats factor = hn::Set(df, scale);
    for (size_t carrier = 0; carrier < carriers; ++carrier, first += in.count) {
        prefetch<Vectors * lanes>(in.y + first + Vectors * lanes);
        prefetch<Vectors * lanes>(in.h + first + Vectors * lanes);
        for (size_t v = 0; v < Vectors; ++v) {
            const complexes y = load_complex(in.y + first + v * lanes);
            const complexes h = load_complex(in.h + first + v * lanes);
            const complexes weight = Scaled ? scaled(h, factor) : h;
            const complexes z = times_conjugate(y, weight);
            out.vector(v).set(2 * carrier, z.re);
            out.vector(v).set(2 * carrier + 1, z.im);
            out.vector(v).set(2 * carriers + carrier,
                              hn::MulAdd(h.re, weight.re, hn::Mul(h.im, weight.im)));
        }
    }
    size_t row = 3 * carriers;
    for (const auto& terms : tables.summed_rows) {
        for (size_t v = 0; v < Vectors; ++v) {
            floats sum = hn::Zero(df);
            for (const int32_t term : terms)
                sum = hn::Add(sum, out.vector(v)[term]);
            out.vector(v).set(row, sum);
        }
        ++row;
    }
}

//! The statistics of one site. Dimensions=0 stands for any number.
template <int Dimensions, size_t Vectors>
class site_statistics
{
public:
    HWY_INLINE site_statistics(const component_tables& part, rows_of<Vectors> statistics,
                               size_t site)
        : d_count(Dimensions ? Dimensions : part.dimensions), d_all(statistics),
          d_rows(part.statistic_rows.data() + site * stride())
    {
        for (size_t i = 0; i < d_first.size(); ++i)
            d_first[i] = d_all + d_rows[i];
    }

    //! Weights per point.
    HWY_INLINE size_t stride() const { return 2 * (Dimensions ? Dimensions : d_count); }

    //! The part of a point's metric that its negative shares, and the part that flips.
    HWY_INLINE floats even(const float* weights, size_t v) const
    {
        return sum(0, weights, v);
    }
    HWY_INLINE floats odd(const float* weights, size_t v) const
    {
        return sum(1, weights, v);
    }
    HWY_INLINE floats metric(const float* weights, size_t v = 0) const
    {
        return hn::Add(even(weights, v), odd(weights, v));
    }
    HWY_INLINE floats even_minus(const float* weights, size_t v, floats other) const
    {
        floats total = hn::MulSub(row(0, v), hn::Set(df, weights[0]), other);
        for (size_t i = 2; i < stride(); i += 2)
            total = hn::MulAdd(row(i, v), hn::Set(df, weights[i]), total);
        return total;
    }

private:
    HWY_INLINE floats row(size_t i, size_t v) const
    {
        return (Dimensions ? d_first[i] : d_all + d_rows[i]).vector(v)[0];
    }

    HWY_INLINE floats sum(size_t first, const float* weights, size_t v) const
    {
        floats total = hn::Mul(row(first, v), hn::Set(df, weights[first]));
        for (size_t i = first + 2; i < stride(); i += 2)
            total = hn::MulAdd(row(i, v), hn::Set(df, weights[i]), total);
        return total;
    }

    size_t d_count;
    rows_of<Vectors> d_all;
    const int32_t* d_rows;
    //! Looked up once, if they are few enough for registers.
    std::array<rows_of<Vectors>, 2 * static_cast<size_t>(Dimensions)> d_first{};
};

//! Calls visit(statistics, alphabet, term) for each mode of each site. Terms are
//! numbered site × modes + mode.
template <int Dimensions, size_t Vectors, class Visit>
HWY_INLINE void for_each_term_of(const component_tables& part,
                                 rows_of<Vectors> statistics, const Visit& visit)
{
    const size_t modes = part.modes();
    const size_t sites = part.sites;
    const int32_t* first_alphabet = part.first_alphabet.data();
    for (size_t site = 0; site < sites; ++site) {
        const site_statistics<Dimensions, Vectors> here(part, statistics, site);
        for (size_t mode = 0; mode < modes; ++mode)
            visit(here, first_alphabet[site] + mode, site * modes + mode);
    }
}

template <size_t Vectors, class Visit>
HWY_INLINE void for_each_term(const component_tables& part, rows_of<Vectors> statistics,
                              const Visit& visit)
{
    if (part.dimensions == 2)
        for_each_term_of<2>(part, statistics, visit);
    else if (part.dimensions == 1)
        for_each_term_of<1>(part, statistics, visit);
    else
        for_each_term_of<0>(part, statistics, visit);
}

//! Writes the metric of each term whatever its label.
template <class LogSum, size_t Vectors = 1>
struct term_total {
    const float* weights;
    size_t labels;
    rows_of<Vectors> out;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const float* point = weights + alphabet * labels * site.stride();
        for (size_t v = 0; v < Vectors; ++v) {
            floats total = site.metric(point, v);
            for (size_t label = 1; label < labels; ++label)
                total =
                    LogSum::combine(total, site.metric(point + label * site.stride(), v));
            out.vector(v).set(term, total);
        }
    }
};

//! The summed metric of `slots` sites in one mode. `metrics` starts at that mode.
template <size_t Vectors>
HWY_INLINE floats sum_of_slots(const int32_t* sites, size_t slots, size_t modes,
                               rows_of<Vectors> metrics)
{
    floats sum = metrics[sites[0] * modes];
    for (size_t slot = 1; slot < slots; ++slot)
        sum = hn::Add(sum, metrics[sites[slot] * modes]);
    return sum;
}

//! What a pattern's metric is summed from: `slots` of these metrics per group, as listed.
template <size_t Vectors>
struct pattern_parts {
    const int32_t* list;
    size_t slots;
    rows_of<Vectors> metrics;
};

//! The sites themselves, or else the shared halves, which are summed into `spare`.
template <size_t Vectors>
HWY_INLINE pattern_parts<Vectors> parts_of_patterns(const component_tables& part,
                                                    rows_of<Vectors> metrics,
                                                    size_t modes, rows_of<Vectors> spare)
{
    if (part.halves.empty())
        return {part.site_of.data(), static_cast<size_t>(part.slots), metrics};
    const size_t slots = part.half_slots();
    const size_t stride = part.modes();
    const int32_t* sites = part.halves.data();
    for (size_t half = 0, count = part.half_count(); half < count; ++half, sites += slots)
        for (size_t mode = 0; mode < modes; ++mode)
            for (size_t v = 0; v < Vectors; ++v)
                spare.vector(v).set(half * stride + mode,
                                    sum_of_slots(sites,
                                                 slots - (sites[slots - 1] < 0 ? 1 : 0),
                                                 stride, metrics.vector(v) + mode));
    return {part.half_of.data(), 2, spare};
}

//! Writes the metric of each step of the graph, given the modes of all groups.
template <size_t Vectors>
HWY_INLINE void sum_step_metrics(const component_tables& part, rows_of<Vectors> metrics,
                                 int mode_bits, size_t modes, rows_of<Vectors> out)
{
    for (const auto& step : part.graph.steps) {
        vector_array<floats, Vectors> sum;
        for (floats& one : sum.at)
            one = hn::Zero(df);
        for (const auto& filled : step) {
            const size_t term = (filled.site << part.mode_bits) +
                                part.mode_of(filled.group, modes, mode_bits);
            for (size_t v = 0; v < Vectors; ++v)
                sum.at[v] = hn::Add(sum.at[v], metrics.vector(v)[term]);
        }
        for (size_t v = 0; v < Vectors; ++v)
            out.vector(v).set(0, sum.at[v]);
        out = out + 1;
    }
}

//! Each lane reads its own entry. The table must be padded to widest_batch.
template <class Tag>
HWY_INLINE hn::Vec<Tag> look_up(Tag d, const hn::TFromD<Tag>* table, size_t size,
                                ints index)
{
    if (size <= lanes)
        return hn::TableLookupLanes(hn::LoadU(d, table), hn::IndicesFromVec(d, index));
    if (size > 2 * lanes)
        return hn::GatherIndex(d, table, index);
    // Two shuffles are several times as quick as a gather.
    const ints last_lane = hn::Set(di, lanes - 1);
    const auto lane = hn::IndicesFromVec(d, hn::And(index, last_lane));
    return hn::IfThenElse(hn::RebindMask(d, hn::Gt(index, last_lane)),
                          hn::TableLookupLanes(hn::LoadU(d, table + lanes), lane),
                          hn::TableLookupLanes(hn::LoadU(d, table), lane));
}

//! The site that each lane's pattern gives to a slot.
HWY_INLINE ints site_of_slot(const component_tables& part, size_t slot, ints pattern)
{
    if (!part.packed_sites.empty()) {
        const auto words = static_cast<int32_t>(ceil_div(part.all_slots(), 4));
        const ints four = hn::GatherIndex(di, part.packed_sites.data() + slot / 4,
                                          hn::Mul(pattern, hn::Set(di, words)));
        return hn::And(hn::ShiftRightSame(four, static_cast<int>(slot % 4 * 8)),
                       hn::Set(di, 0xFF));
    }
    const size_t patterns = part.patterns();
    return look_up(di, part.site_by_slot.data() + slot * round_up(patterns, widest_batch),
                   patterns, pattern);
}

HWY_INLINE tile<ints> sites_of_slot(const component_tables& part, size_t slot,
                                    const tile<ints>& pattern)
{
    tile<ints> sites;
    // The commonest case is told apart once for the whole tile.
    if (static_cast<size_t>(part.patterns()) <= lanes) {
        const int32_t* table = &part.site_by_slot[slot * widest_batch];
        for (size_t v = 0; v < tile_vectors; ++v)
            sites.at[v] = look_up(di, table, lanes, pattern.at[v]);
        return sites;
    }
    for (size_t v = 0; v < tile_vectors; ++v)
        sites.at[v] = site_of_slot(part, slot, pattern.at[v]);
    return sites;
}

HWY_INLINE ints first_term_of_slot(const component_tables& part, size_t slot,
                                   ints pattern)
{
    return hn::ShiftLeftSame(site_of_slot(part, slot, pattern), part.mode_bits);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
