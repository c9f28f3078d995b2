// Steps that the hard and the soft kernel share. Each lane is one subblock. Highway
// includes this file once per target, hence the guard that toggles.
#if defined(MRIMCI_COSTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_COSTS_INL_H
#undef MRIMCI_COSTS_INL_H
#else
#define MRIMCI_COSTS_INL_H
#endif

#include "modulation/detection/kernels.h"
#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Larger than any cost, yet finite, so that differences stay defined.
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

//! On aarch64, implicit constructors, such as std::array's, are compiled for no target
//! and so cannot construct vectors.
template <class Vector, size_t Count>
struct several {
    Vector at[Count];

    HWY_INLINE several() {} // NOLINT(modernize-use-equals-default)
};

HWY_INLINE void fill_impossible(rows out, size_t count)
{
    for (size_t row = 0; row < count; ++row)
        out.set(row, hn::Set(df, impossible));
}

//! Adds an alternative to those that a row already stands for.
template <class Either>
HWY_INLINE void join(rows costs, size_t row, floats cost)
{
    costs.set(row, Either::combine(costs[row], cost));
}

//! The cost of "either of two alternatives", in the max-log approximation.
struct smaller_cost {
    static HWY_INLINE floats combine(floats a, floats b) { return hn::Min(a, b); }
};

//! The same, with a parabola for the exact form's logarithm. It is within 0.05 of it.
struct corrected_cost {
    static HWY_INLINE floats combine(floats a, floats b)
    {
        const floats gap = hn::Min(hn::Abs(hn::Sub(a, b)), hn::Set(df, 3.32F));
        const floats root = hn::NegMulAdd(gap, hn::Set(df, 0.25F), hn::Set(df, 0.83F));
        return hn::NegMulAdd(root, root, hn::Min(a, b));
    }
};

//! The same, exactly: -log(exp(-a) + exp(-b)).
struct summed_likelihood {
    static HWY_NOINLINE floats combine(floats a, floats b)
    {
        // In this order Min also turns NaN into the limit.
        const floats gap = hn::Min(hn::Abs(hn::Sub(a, b)), hn::Set(df, 30.0F));
        return hn::Sub(hn::Min(a, b), hn::Log1p(df, hn::Exp(df, hn::Neg(gap))));
    }
};

//! Calls step(first) so that every subblock is covered. The last call may overlap the
//! one before, which spares the kernels a remainder loop.
template <size_t Size, class Step>
HWY_INLINE void in_steps_of(size_t count, Step& step)
{
    for (size_t first = 0; first < count; first += Size)
        step(HWY_MIN(first, count - Size));
}

//! Hard decisions do not depend on the scale, and so leave it out.
template <bool Scaled, size_t Vectors>
HWY_INLINE void load_statistics(const scheme_tables& tables, observations in,
                                size_t first, float scale, rows_of<Vectors> out)
{
    const size_t carriers = tables.subcarriers;
    const floats factor = hn::Set(df, scale);
    for (size_t carrier = 0; carrier < carriers; ++carrier, first += in.count) {
        for (size_t v = 0; v < Vectors; ++v) {
            const complexes y = load_complex(in.y + first + v * lanes);
            const complexes h = load_complex(in.h + first + v * lanes);
            const complexes scaled =
                Scaled ? complexes{hn::Mul(h.re, factor), hn::Mul(h.im, factor)} : h;
            const complexes z = times_conjugate(y, scaled);
            out.vector(v).set(2 * carrier, z.re);
            out.vector(v).set(2 * carrier + 1, z.im);
            out.vector(v).set(2 * carriers + carrier,
                              hn::MulAdd(h.re, scaled.re, hn::Mul(h.im, scaled.im)));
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

    //! The part of a point's cost that its negative shares, and the part that flips.
    HWY_INLINE floats even(const float* weights, size_t v) const
    {
        return sum(0, weights, v);
    }
    HWY_INLINE floats odd(const float* weights, size_t v) const
    {
        return sum(1, weights, v);
    }
    HWY_INLINE floats cost(const float* weights, size_t v = 0) const
    {
        return hn::Add(even(weights, v), odd(weights, v));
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

//! Writes the cost of each term whatever its label.
template <class Either, size_t Vectors = 1>
struct term_total {
    const float* weights;
    size_t labels;
    rows_of<Vectors> out;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const float* point = weights + alphabet * labels * site.stride();
        for (size_t v = 0; v < Vectors; ++v) {
            floats total = site.cost(point, v);
            for (size_t label = 1; label < labels; ++label)
                total =
                    Either::combine(total, site.cost(point + label * site.stride(), v));
            out.vector(v).set(term, total);
        }
    }
};

//! The summed cost of `slots` sites in one mode. `costs` starts at that mode.
template <size_t Vectors>
HWY_INLINE floats sum_of_slots(const int32_t* sites, size_t slots, size_t modes,
                               rows_of<Vectors> costs)
{
    floats sum = costs[sites[0] * modes];
    for (size_t slot = 1; slot < slots; ++slot)
        sum = hn::Add(sum, costs[sites[slot] * modes]);
    return sum;
}

//! What a pattern's cost is summed from: `slots` of these costs per group, as listed.
template <size_t Vectors>
struct pattern_parts {
    const int32_t* list;
    size_t slots;
    rows_of<Vectors> costs;
};

//! The sites themselves, or else the shared halves, which are summed into `spare`.
template <size_t Vectors>
HWY_INLINE pattern_parts<Vectors> parts_of_patterns(const component_tables& part,
                                                    rows_of<Vectors> costs, size_t modes,
                                                    rows_of<Vectors> spare)
{
    if (part.halves.empty())
        return {part.site_of.data(), static_cast<size_t>(part.slots), costs};
    const size_t slots = part.half_slots();
    const size_t stride = part.modes();
    const int32_t* sites = part.halves.data();
    for (size_t half = 0, count = part.half_count(); half < count; ++half, sites += slots)
        for (size_t mode = 0; mode < modes; ++mode)
            for (size_t v = 0; v < Vectors; ++v)
                spare.vector(v).set(half * stride + mode,
                                    sum_of_slots(sites,
                                                 slots - (sites[slots - 1] < 0 ? 1 : 0),
                                                 stride, costs.vector(v) + mode));
    return {part.half_of.data(), 2, spare};
}

//! Writes the cost of each step of the graph, given the modes of all groups.
template <size_t Vectors>
HWY_INLINE void rate_steps(const component_tables& part, rows_of<Vectors> costs,
                           int mode_bits, size_t modes, rows_of<Vectors> out)
{
    for (const auto& step : part.graph.steps) {
        several<floats, Vectors> sum;
        for (floats& one : sum.at)
            one = hn::Zero(df);
        for (const auto& filled : step) {
            const size_t term = (filled.site << part.mode_bits) +
                                part.mode_of(filled.group, modes, mode_bits);
            for (size_t v = 0; v < Vectors; ++v)
                sum.at[v] = hn::Add(sum.at[v], costs.vector(v)[term]);
        }
        for (size_t v = 0; v < Vectors; ++v)
            out.vector(v).set(0, sum.at[v]);
        out = out + 1;
    }
}

//! The first term of the site that each lane's pattern gives to a slot.
HWY_INLINE ints first_term_of_slot(const component_tables& part, size_t slot,
                                   ints pattern)
{
    const size_t patterns = part.patterns();
    const int32_t* sites =
        part.site_by_slot.data() + slot * round_up(patterns, widest_batch);
    const ints site =
        patterns <= lanes
            ? hn::TableLookupLanes(hn::LoadU(di, sites), hn::IndicesFromVec(di, pattern))
            : hn::GatherIndex(di, sites, pattern);
    return hn::ShiftLeftSame(site, part.mode_bits);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
