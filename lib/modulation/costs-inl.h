// Steps that the hard and the soft kernel share. Each lane is one subblock. Highway
// includes this file once per target, hence the guard that toggles.
#if defined(MRIMCI_COSTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_COSTS_INL_H
#undef MRIMCI_COSTS_INL_H
#else
#define MRIMCI_COSTS_INL_H
#endif

#include "modulation/kernels.h"
#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Larger than any cost, yet finite, so that differences stay defined.
constexpr float impossible = 1e37F;

//! Numbered vectors in scratch memory.
struct rows {
    float* data;

    HWY_INLINE floats operator[](size_t row) const
    {
        return hn::Load(df, data + row * lanes);
    }
    HWY_INLINE void set(size_t row, floats value) const
    {
        hn::Store(value, df, data + row * lanes);
    }
    HWY_INLINE rows operator+(size_t row) const { return {data + row * lanes}; }

    //! Each lane reads its own row.
    HWY_INLINE floats gather(ints row) const
    {
        return hn::GatherIndex(
            df, data, hn::Add(hn::ShiftLeft<floor_log2(lanes)>(row), hn::Iota(di, 0)));
    }
};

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
template <class Step>
HWY_INLINE void for_each_vector(size_t count, Step& step)
{
    for (size_t first = 0; first < count; first += lanes)
        step(HWY_MIN(first, count - lanes));
}

HWY_INLINE void load_statistics(const scheme_tables& tables, const observations& in,
                                size_t first, float scale, rows out)
{
    const size_t carriers = tables.subcarriers;
    const floats factor = hn::Set(df, scale);
    for (size_t carrier = 0; carrier < carriers; ++carrier) {
        const complexes y = load_complex(in.y + carrier * in.count + first);
        const complexes h = load_complex(in.h + carrier * in.count + first);
        const complexes scaled{hn::Mul(h.re, factor), hn::Mul(h.im, factor)};
        const complexes z = times_conjugate(y, scaled);
        out.set(2 * carrier, z.re);
        out.set(2 * carrier + 1, z.im);
        out.set(2 * carriers + carrier,
                hn::MulAdd(h.re, scaled.re, hn::Mul(h.im, scaled.im)));
    }
    size_t row = 3 * carriers;
    for (const auto& terms : tables.summed_rows) {
        floats sum = hn::Zero(df);
        for (const int32_t term : terms)
            sum = hn::Add(sum, out[term]);
        out.set(row++, sum);
    }
}

//! The statistics of one site. One or two dimensions stay in registers; Dimensions=0
//! stands for any number.
template <int Dimensions>
class site_statistics
{
public:
    HWY_INLINE site_statistics(const component_tables& part, rows statistics, size_t site)
        : d_count(Dimensions ? Dimensions : part.dimensions), d_all(statistics),
          d_rows(part.statistic_rows.data() + site * stride()), d_g0(d_all[d_rows[0]]),
          d_z0(d_all[d_rows[1]]), d_g1(d_all[d_rows[Dimensions == 2 ? 2 : 0]]),
          d_z1(d_all[d_rows[Dimensions == 2 ? 3 : 1]])
    {
    }

    //! Weights per point.
    HWY_INLINE size_t stride() const { return 2 * (Dimensions ? Dimensions : d_count); }

    //! The part of a point's cost that its negative shares, and the part that flips.
    HWY_INLINE floats even(const float* weights) const
    {
        return sum<0>(weights, d_g0, d_g1);
    }
    HWY_INLINE floats odd(const float* weights) const
    {
        return sum<1>(weights, d_z0, d_z1);
    }
    HWY_INLINE floats cost(const float* weights) const
    {
        return hn::Add(even(weights), odd(weights));
    }

private:
    template <size_t Offset>
    HWY_INLINE floats sum(const float* weights, floats first, floats second) const
    {
        floats total = hn::Mul(first, hn::Set(df, weights[Offset]));
        if (Dimensions == 2)
            total = hn::MulAdd(second, hn::Set(df, weights[2 + Offset]), total);
        if (Dimensions == 0)
            for (size_t i = 2 + Offset; i < stride(); i += 2)
                total = hn::MulAdd(d_all[d_rows[i]], hn::Set(df, weights[i]), total);
        return total;
    }

    size_t d_count;
    rows d_all;
    const int32_t* d_rows;
    floats d_g0, d_z0, d_g1, d_z1;
};

//! Calls visit(statistics, alphabet, term) for each mode of each site. Terms are
//! numbered site × modes + mode.
template <int Dimensions, class Visit>
HWY_INLINE void for_each_term_of(const component_tables& part, rows statistics,
                                 const Visit& visit)
{
    const size_t modes = part.modes();
    const size_t sites = part.sites;
    const int32_t* first_alphabet = part.first_alphabet.data();
    for (size_t site = 0; site < sites; ++site) {
        const site_statistics<Dimensions> here(part, statistics, site);
        for (size_t mode = 0; mode < modes; ++mode)
            visit(here, first_alphabet[site] + mode, site * modes + mode);
    }
}

template <class Visit>
HWY_INLINE void for_each_term(const component_tables& part, rows statistics,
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
template <class Either>
struct term_total {
    const float* weights;
    size_t labels;
    rows out;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const float* point = weights + alphabet * labels * site.stride();
        floats total = site.cost(point);
        for (size_t label = 1; label < labels; ++label)
            total = Either::combine(total, site.cost(point + label * site.stride()));
        out.set(term, total);
    }
};

//! The summed cost of `slots` sites in one mode. `costs` starts at that mode.
HWY_INLINE floats sum_of_slots(const int32_t* sites, size_t slots, size_t modes,
                               rows costs)
{
    floats sum = costs[sites[0] * modes];
    for (size_t slot = 1; slot < slots; ++slot)
        sum = hn::Add(sum, costs[sites[slot] * modes]);
    return sum;
}

//! What a pattern's cost is summed from: `slots` of these costs per group, as listed.
struct pattern_parts {
    const int32_t* list;
    size_t slots;
    rows costs;
};

//! The sites themselves, or else the shared halves, which are summed into `spare`.
HWY_INLINE pattern_parts parts_of_patterns(const component_tables& part, rows costs,
                                           size_t modes, rows spare)
{
    if (part.halves.empty())
        return {part.site_of.data(), static_cast<size_t>(part.slots), costs};
    const size_t slots = part.half_slots();
    const size_t stride = part.modes();
    const int32_t* sites = part.halves.data();
    for (size_t half = 0, count = part.half_count(); half < count; ++half, sites += slots)
        for (size_t mode = 0; mode < modes; ++mode)
            spare.set(half * stride + mode,
                      sum_of_slots(sites, slots - (sites[slots - 1] < 0 ? 1 : 0), stride,
                                   costs + mode));
    return {part.half_of.data(), 2, spare};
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
