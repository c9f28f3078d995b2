// Hard decisions for any scheme: find the best label of every term, then the best index
// from sums of those, and look the labels up again.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/hard_kernel.cc"
#include <hwy/foreach_target.h>

#include "modulation/costs-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

//! The lowest cost seen, and the choice that had it. The first of equals stays.
struct best_choice {
    floats cost;
    ints choice;

    HWY_INLINE void consider(floats other_cost, ints other_choice)
    {
        const auto better = hn::Lt(other_cost, cost);
        cost = hn::IfThenElse(better, other_cost, cost);
        choice = hn::IfThenElse(hn::RebindMask(di, better), other_choice, choice);
    }
};

HWY_INLINE ints same_choice(size_t choice)
{
    return hn::Set(di, static_cast<int32_t>(choice));
}

struct nearest_point {
    const float* weights;
    size_t labels;
    rows costs, decisions;

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        const float* point = weights + alphabet * labels * site.stride();
        best_choice best{site.cost(point), hn::Zero(di)};
        for (size_t label = 1; label < labels; ++label)
            best.consider(site.cost(point + label * site.stride()), same_choice(label));
        costs.set(term, best.cost);
        decisions.set(term, hn::BitCast(df, best.choice));
    }
};

//! Half the work when points come in opposite pairs: a sign picks the nearer of two.
struct nearest_of_pairs {
    const float* weights;
    const int32_t* labels;
    size_t pairs;
    rows costs, decisions;

    template <class Site>
    HWY_INLINE best_choice nearer(const Site& site, size_t pair) const
    {
        const float* point = weights + pair * site.stride();
        const floats odd = site.odd(point);
        const auto flipped = hn::RebindMask(di, hn::Gt(odd, hn::Zero(df)));
        return {hn::Sub(site.even(point), hn::Abs(odd)),
                hn::IfThenElse(flipped, hn::Set(di, labels[2 * pair + 1]),
                               hn::Set(di, labels[2 * pair]))};
    }

    template <class Site>
    HWY_INLINE void operator()(const Site& site, size_t alphabet, size_t term) const
    {
        best_choice best = nearer(site, alphabet * pairs);
        for (size_t pair = 1; pair < pairs; ++pair) {
            const best_choice other = nearer(site, alphabet * pairs + pair);
            best.consider(other.cost, other.choice);
        }
        costs.set(term, best.cost);
        decisions.set(term, hn::BitCast(df, best.choice));
    }
};

//! The index is the pattern followed by each group's mode, as one number.
HWY_INLINE ints best_index(const component_tables& part, rows terms, int mode_bits,
                           rows halves)
{
    auto [sites, slots, costs] =
        parts_of_patterns(part, terms, size_t{1} << mode_bits, halves);
    const size_t patterns = part.patterns();
    const size_t groups = part.groups;
    const size_t stride = part.modes();
    best_choice best{hn::Set(df, impossible), hn::Zero(di)};
    for (size_t pattern = 0; pattern < patterns; ++pattern) {
        floats total = hn::Zero(df);
        ints index = same_choice(pattern);
        for (size_t group = 0; group < groups; ++group, sites += slots) {
            best_choice mode{sum_of_slots(sites, slots, stride, costs), hn::Zero(di)};
            for (size_t other = 1; other < size_t{1} << mode_bits; ++other)
                mode.consider(sum_of_slots(sites, slots, stride, costs + other),
                              same_choice(other));
            total = hn::Add(total, mode.cost);
            index = hn::Or(hn::ShiftLeftSame(index, mode_bits), mode.choice);
        }
        best.consider(total, index);
    }
    return best.choice;
}

//! The Max-Log detector lets each site use its own best mode while it picks the
//! pattern, and only then asks the slots of a group to agree on one.
HWY_INLINE ints index_in_stages(const component_tables& part, rows costs, rows spare,
                                rows halves)
{
    const size_t modes = part.modes();
    for (size_t term = 0; term < part.sites * modes; term += modes) {
        floats lowest = costs[term];
        for (size_t mode = 1; mode < modes; ++mode)
            lowest = hn::Min(lowest, costs[term + mode]);
        spare.set(term, lowest);
    }
    const ints pattern = best_index(part, spare, 0, halves);

    ints index = pattern;
    for (int group = 0; group < part.groups; ++group) {
        for (size_t mode = 0; mode < modes; ++mode)
            spare.set(mode, hn::Zero(df));
        for (int slot = 0; slot < part.slots; ++slot) {
            const ints term =
                first_term_of_slot(part, group * part.slots + slot, pattern);
            for (size_t mode = 0; mode < modes; ++mode)
                spare.set(mode, hn::Add(spare[mode], (costs + mode).gather(term)));
        }
        best_choice best{spare[0], hn::Zero(di)};
        for (size_t mode = 1; mode < modes; ++mode)
            best.consider(spare[mode], same_choice(mode));
        index = hn::Or(hn::ShiftLeftSame(index, part.mode_bits), best.choice);
    }
    return index;
}

//! Writes the low `width` bits of each lane to as many planes.
HWY_INLINE void store_bits(ints value, int width, uint8_t* plane, size_t stride)
{
    for (int bit = width - 1; bit >= 0; --bit, plane += stride)
        hn::StoreU(hn::U8FromU32(hn::BitCast(
                       hn::RebindToUnsigned<decltype(di)>(),
                       hn::And(hn::ShiftRightSame(value, bit), hn::Set(di, 1)))),
                   db, plane);
}

struct detection {
    const scheme_tables& tables;
    const observations& in;
    detector_kind kind;
    float scale;
    uint8_t* bits;
    rows statistics, costs, decisions, spare, halves;

    HWY_INLINE void operator()(size_t first) const
    {
        load_statistics(tables, in, first, scale, statistics);
        for (const auto& part : tables.components) {
            rate_terms(part);
            const bool staged = kind == detector_kind::maxlog && part.mode_bits > 0;
            write_bits(part,
                       staged ? index_in_stages(part, costs, spare, halves)
                              : best_index(part, costs, part.mode_bits, halves),
                       bits + first);
        }
    }

    HWY_INLINE void rate_terms(const component_tables& part) const
    {
        const size_t labels = part.labels();
        if (part.paired_labels.empty())
            for_each_term(part, statistics,
                          nearest_point{part.weights.data(), labels, costs, decisions});
        else
            for_each_term(part, statistics,
                          nearest_of_pairs{part.paired_weights.data(),
                                           part.paired_labels.data(), labels / 2, costs,
                                           decisions});
        if (kind == detector_kind::llr)
            for_each_term(
                part, statistics,
                term_total<summed_likelihood>{part.weights.data(), labels, costs});
    }

    HWY_INLINE void write_bits(const component_tables& part, ints index,
                               uint8_t* out) const
    {
        const size_t stride = in.count;
        const int slots = part.slots;
        const int label_bits = part.label_bits;
        int later_mode_bits = part.groups * part.mode_bits;
        const ints pattern = hn::ShiftRightSame(index, later_mode_bits);
        store_bits(pattern, part.pattern_bits, out + part.first_pattern_bit * stride,
                   stride);
        store_bits(index, later_mode_bits, out + part.first_mode_bit * stride, stride);

        out += part.first_label_bit * stride;
        for (int group = 0; group < part.groups; ++group) {
            later_mode_bits -= part.mode_bits;
            const ints mode = hn::And(hn::ShiftRightSame(index, later_mode_bits),
                                      hn::Set(di, part.modes() - 1));
            for (int slot = 0; slot < slots; ++slot, out += label_bits * stride) {
                const ints term = hn::Add(
                    first_term_of_slot(part, group * slots + slot, pattern), mode);
                store_bits(hn::BitCast(di, decisions.gather(term)), label_bits, out,
                           stride);
            }
        }
    }
};

} // namespace

void detect_kernel(const scheme_tables& tables, const observations& in,
                   detector_kind kind, float noise_var, uint8_t* bits)
{
    size_t terms = 0;
    size_t halves = 0;
    for (const auto& part : tables.components) {
        terms = std::max<size_t>(terms, part.sites << part.mode_bits);
        halves = std::max(halves, part.half_count() << part.mode_bits);
    }
    const size_t statistic_rows = tables.statistic_row_count();
    const rows statistics{kernel_scratch((statistic_rows + 3 * terms + halves) * lanes)};
    const rows costs = statistics + statistic_rows;
    const float scale = kind == detector_kind::llr ? 1 / noise_var : 1;
    const detection step{tables,
                         in,
                         kind,
                         scale,
                         bits,
                         statistics,
                         costs,
                         costs + terms,
                         costs + 2 * terms,
                         costs + 3 * terms};
    for_each_vector(in.count, step);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(detect_kernel);

void detect_batch(const scheme_tables& tables, const observations& in, detector_kind kind,
                  float noise_var, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(detect_kernel)(tables, in, kind, noise_var, bits);
}

float* kernel_scratch(size_t floats)
{
    thread_local aligned_vector<float> scratch;
    return room_for(scratch, floats);
}

} // namespace gr::mrimci
#endif
