// SPDX-License-Identifier: GPL-3.0-or-later
// The index bits' LLRs for schemes with few patterns, and with one mode or two groups of
// two. They share their metrics with the hard decisions, so that counting errors before
// decoding costs little. Highway includes this file once per target, hence the guard that
// toggles.
#if defined(MRIMCI_INDEX_LLRS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_INDEX_LLRS_INL_H
#undef MRIMCI_INDEX_LLRS_INL_H
#else
#define MRIMCI_INDEX_LLRS_INL_H
#endif

#include "modulation/detection/index_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! From a row of `totals` for each pattern, which two for each pattern bit follow.
HWY_INLINE void write_pattern_llrs(int pattern_bits, tile_rows totals, float* llrs,
                                   size_t stride)
{
    if (pattern_bits == 2) { // the commonest size fits in registers
        vector_array<floats, 4> four;
        for (size_t i = 0; i < 4; ++i)
            four.at[i] = totals[i];
        write_bit_llrs<2>(four, llrs, stride);
        return;
    }
    const tile_rows by_bit = totals + (size_t{1} << pattern_bits);
    marginalize<corrected_max_log>(totals, pattern_bits, by_bit);
    for (size_t bit = 0; bit < static_cast<size_t>(pattern_bits); ++bit)
        hn::StoreU(hn::Sub(by_bit[2 * bit + 1], by_bit[2 * bit]), df,
                   llrs + bit * stride);
}

HWY_INLINE void sum_patterns_of_one_mode(const component_tables& part, tile_rows terms,
                                         tile_rows totals)
{
    const size_t slots = part.all_slots();
    const int32_t* sites = part.site_of.data();
    for (size_t pattern = 0, count = part.patterns(); pattern < count; ++pattern) {
        tile<floats> sum;
        for (floats& one : sum.at)
            one = hn::Zero(df);
        for (size_t slot = 0; slot < slots; ++slot, ++sites)
            for (size_t v = 0; v < tile_vectors; ++v)
                sum.at[v] = hn::Add(sum.at[v], terms.vector(v)[*sites]);
        for (size_t v = 0; v < tile_vectors; ++v)
            totals.vector(v).set(pattern, sum.at[v]);
    }
}

//! Also writes the LLRs of the two mode bits. Slots=0 stands for any number.
template <size_t Slots>
HWY_INLINE void sum_patterns_of_two_modes(const component_tables& part, tile_rows terms,
                                          tile_rows totals, float* mode_llrs,
                                          size_t stride)
{
    using sum = corrected_max_log;
    const size_t slots = Slots ? Slots : part.slots;
    const size_t patterns = part.patterns();
    const int32_t* const site_of = part.site_of.data();
    for (size_t v = 0; v < tile_vectors; ++v, mode_llrs += lanes) {
        vector_array<floats, 4> by_mode; // [group][mode]
        for (floats& metric : by_mode.at)
            metric = hn::Set(df, impossible);
        const int32_t* sites = site_of;
        for (size_t pattern = 0; pattern < patterns; ++pattern, sites += 2 * slots) {
            vector_array<floats, 4> own;
            for (size_t i = 0; i < 4; ++i)
                own.at[i] = sum_of_slots(sites + i / 2 * slots, slots, 2,
                                         terms.vector(v) + i % 2);
            const floats first = sum::combine(own.at[0], own.at[1]);
            const floats second = sum::combine(own.at[2], own.at[3]);
            totals.vector(v).set(pattern, hn::Add(first, second));
            for (size_t i = 0; i < 4; ++i) {
                const floats metric = hn::Add(own.at[i], i < 2 ? second : first);
                by_mode.at[i] = pattern ? sum::combine(by_mode.at[i], metric) : metric;
            }
        }
        for (size_t group = 0; group < 2; ++group)
            hn::StoreU(hn::Sub(by_mode.at[2 * group + 1], by_mode.at[2 * group]), df,
                       mode_llrs + group * stride);
    }
}

/*!
 * \param terms the metric of each term, summed over its labels
 * \param work a row for each pattern, and two for each pattern bit
 * \param llrs the first subblock's position in planes of `stride` subblocks
 */
static HWY_NOINLINE void write_index_llrs(const component_tables& part, tile_rows terms,
                                          tile_rows work, float* llrs, size_t stride)
{
    float* mode_llrs = llrs + part.first_mode_bit * stride;
    if (part.mode_bits == 0)
        sum_patterns_of_one_mode(part, terms, work);
    else if (part.slots == 2)
        sum_patterns_of_two_modes<2>(part, terms, work, mode_llrs, stride);
    else if (part.slots == 3)
        sum_patterns_of_two_modes<3>(part, terms, work, mode_llrs, stride);
    else
        sum_patterns_of_two_modes<0>(part, terms, work, mode_llrs, stride);
    for (size_t v = 0; v < tile_vectors; ++v)
        write_pattern_llrs(part.pattern_bits, work.vector(v),
                           llrs + part.first_pattern_bit * stride + v * lanes, stride);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
