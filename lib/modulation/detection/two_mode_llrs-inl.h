// SPDX-License-Identifier: GPL-3.0-or-later
// The index bits' LLRs for the commonest shape of table: two groups of two modes, and
// alphabets of four points in opposite pairs. They share their metrics with the hard
// decisions, so that counting errors before decoding costs little. Highway includes this
// file once per target, hence the guard that toggles.
#if defined(MRIMCI_TWO_MODE_LLRS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_TWO_MODE_LLRS_INL_H
#undef MRIMCI_TWO_MODE_LLRS_INL_H
#else
#define MRIMCI_TWO_MODE_LLRS_INL_H
#endif

#include "modulation/detection/index_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

/*!
 * \param terms the metric of each term, summed over its labels
 * \param work a row for each pattern, and two for each pattern bit
 * \param llrs the first subblock's position in planes of `stride` subblocks
 * Slots=0 stands for any number.
 */
template <size_t Slots>
HWY_INLINE void two_mode_index_llrs(const component_tables& part, tile_rows terms,
                                    tile_rows work, float* llrs, size_t stride)
{
    using sum = corrected_max_log;
    const size_t slots = Slots ? Slots : part.slots;
    const size_t patterns = part.patterns();
    const size_t pattern_bits = part.pattern_bits;
    const int32_t* const site_of = part.site_of.data();
    for (size_t v = 0; v < tile_vectors; ++v, llrs += lanes) {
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
            work.vector(v).set(pattern, hn::Add(first, second));
            for (size_t i = 0; i < 4; ++i) {
                const floats metric = hn::Add(own.at[i], i < 2 ? second : first);
                by_mode.at[i] = pattern ? sum::combine(by_mode.at[i], metric) : metric;
            }
        }

        const tile_rows by_bit = work.vector(v) + patterns;
        marginalize<sum>(work.vector(v), part.pattern_bits, by_bit);
        for (size_t bit = 0; bit < pattern_bits; ++bit)
            hn::StoreU(hn::Sub(by_bit[2 * bit + 1], by_bit[2 * bit]), df,
                       llrs + bit * stride);
        for (size_t group = 0; group < 2; ++group)
            hn::StoreU(hn::Sub(by_mode.at[2 * group + 1], by_mode.at[2 * group]), df,
                       llrs + (pattern_bits + group) * stride);
    }
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
