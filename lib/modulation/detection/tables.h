// SPDX-License-Identifier: GPL-3.0-or-later
// A scheme definition flattened into the tables that the kernels index.
#pragma once

#include "modulation/definition.h"
#include "modulation/detection/pattern_products.h"

#include <array>

namespace gr::mrimci {

//! A site that a slot can have.
struct site_choice {
    //! Bit 31 - p is set if pattern p has it. Zero for a slot's first, which the others
    //! replace.
    int32_t patterns;
    std::array<uint32_t, 4> rows; //!< of its statistics
};

/*!
 * The ML metric of a codeword x is the sum of |y - h x|² over its carriers. Song et al.
 * (eq. 19) divide by h, which fails in a null, so it is expanded instead. Drop |y|²,
 * which all codewords share, and let z = conj(h) y and g = |h|². A real coordinate (I or
 * Q of a carrier) that holds x then adds g x² - 2 z x, and an idle one adds nothing.
 *
 * Sites, slots, groups and modes are those of definition.h. A label is the number of a
 * point in its alphabet, and a term is one site in one mode. The kernels keep the
 * statistics in numbered rows: z of each coordinate, then g of each carrier, then sums
 * for the sites that repeat a symbol.
 */
struct component_tables {
    int pattern_bits = 0;
    int mode_bits = 0;  //!< per group
    int label_bits = 0; //!< per slot
    int groups = 0;
    int slots = 0; //!< per group
    int dimensions = 0;
    int sites = 0;
    int alphabets = 0;

    //! Where this component's bits start among those of the subblock.
    int first_pattern_bit = 0;
    int first_mode_bit = 0;
    int first_label_bit = 0;

    std::vector<int32_t> site_of;      //!< [pattern][group][slot]
    std::vector<int32_t> site_by_slot; //!< the same as [group][slot][pattern], padded
    //! site_of at a byte a site, with each pattern padded to whole words, so that a large
    //! table stays in the cache. Empty if it is small, or if there are too many sites.
    std::vector<int32_t> packed_sites;
    std::vector<int32_t> first_alphabet; //!< [site], padded
    std::vector<std::vector<uint32_t>> terms_of_alphabet;
    std::vector<int32_t> statistic_rows; //!< [site][dimension][g, z]
    std::vector<float> weights;          //!< [alphabet][label][dimension][x², -2x]
    //! The same as [label][dimension][x², -2x][alphabet], padded.
    std::vector<float> weights_by_alphabet;

    //! When every point has its negative in the alphabet, one of each pair is enough.
    std::vector<float> paired_weights;  //!< [alphabet][pair][dimension][x², -2x]
    std::vector<int32_t> paired_labels; //!< [alphabet][pair][x, -x]

    //! Slot by slot, the sites that it can have, and one more entry to end the last slot.
    //! Empty unless the mode alone picks an alphabet of two opposite pairs in two
    //! dimensions.
    std::vector<site_choice> site_choices;

    //! Among thousands of patterns each half recurs often, so its sum is made once.
    std::vector<int32_t> halves;  //!< [half][its slots]: sites; empty for few patterns
    std::vector<int32_t> half_of; //!< [pattern][group][first or second]

    //! Empty if it would never be quicker than trying each pattern.
    pattern_graph graph;
    pattern_products products;

    //! A use is a (slot, site) pair that some pattern has.
    std::vector<int32_t> use_of; //!< [pattern][group][slot]
    std::vector<int32_t> uses;   //!< [use][slot among all groups, site]
    //! The terms, site × modes + mode, that each slot among all groups can have.
    std::vector<std::vector<int32_t>> terms_of_slot;
    std::vector<std::vector<int32_t>> sites_of_slot;
    //! [slot among all groups][pattern]: its term in mode 0. Empty unless there are few
    //! terms, and the index and a label each fit in a signed byte.
    std::vector<std::array<uint8_t, 16>> term_bytes;

    //! What the modulator writes: values[alphabet][label][i] onto targets[site][i].
    int writes = 0;
    std::vector<int32_t> targets;
    std::vector<float> values;

    int patterns() const { return 1 << pattern_bits; }
    int modes() const { return 1 << mode_bits; }
    int labels() const { return 1 << label_bits; }
    size_t half_slots() const { return slots - slots / 2; }
    size_t half_count() const { return halves.size() / half_slots(); }
    int all_slots() const { return groups * slots; }
    //! One group's mode, from those of all groups in one number with `width` bits each.
    size_t mode_of(int group, size_t all_modes, int width) const
    {
        return all_modes >> (groups - 1 - group) * width & ((1U << width) - 1);
    }

    //! Whether the graph takes `factor` times fewer loads than trying each pattern, with
    //! 2^searched_mode_bits modes per group.
    bool graph_gains(size_t factor, int searched_mode_bits) const
    {
        const size_t each_pass = 6 * graph.nodes.size() + 2 * graph.steps.size() * groups;
        const size_t summed = halves.empty() ? site_of.size() : half_of.size();
        return !graph.nodes.empty() &&
               (factor * each_pass << groups * searched_mode_bits) <
                   (2 * summed << searched_mode_bits);
    }
    bool searches_graph(int searched_mode_bits) const
    {
        return graph_gains(1, searched_mode_bits);
    }
    //! LLRs go both ways along it.
    bool sums_along_graph() const { return graph_gains(2, mode_bits); }
};

struct scheme_tables {
    int subcarriers = 0;
    int pattern_bits = 0;
    int mode_bits = 0;
    int symbol_bits = 0;
    std::vector<component_tables> components;
    //! The rows to add up for each row after the first 3 × subcarriers.
    std::vector<std::vector<int32_t>> summed_rows;

    int index_bits() const { return pattern_bits + mode_bits; }
    int bits() const { return index_bits() + symbol_bits; }
    int statistic_row_count() const
    {
        return 3 * subcarriers + static_cast<int>(summed_rows.size());
    }
};

constexpr int max_byte_terms = 64;

//! The kernels take this many subblocks at a time, at most.
constexpr size_t widest_batch = 4 * vector_bytes / sizeof(float);

//! Also scales the scheme to unit mean power per subcarrier.
scheme_tables build_tables(const scheme_definition& definition);

} // namespace gr::mrimci
