// SPDX-License-Identifier: GPL-3.0-or-later
// The symbol bits when the index is known, or when there is none, for alphabets whose
// metrics fit in registers. Plain QAM and layer 2 of most schemes come here.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/detection/symbol_kernel.cc"
#include <hwy/foreach_target.h>

#include "modulation/detection/index_search-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

//! Calls work(n), with the label's bits as a constant n from 1 to max_register_bits.
template <class Work>
HWY_INLINE void with_label_bits(const component_tables& part, const Work& work)
{
    if (part.label_bits == 1)
        work(std::integral_constant<int, 1>());
    else if (part.label_bits == 2)
        work(std::integral_constant<int, 2>());
    else if (part.label_bits == 3)
        work(std::integral_constant<int, 3>());
    else
        work(std::integral_constant<int, max_register_bits>());
}

//! The first of equal metrics wins.
template <size_t Labels>
HWY_INLINE ints nearest_label(const floats* metrics)
{
    best_choice best{metrics[0], same_choice(0)};
    for (size_t label = 1; label < Labels; ++label)
        best.consider({metrics[label], same_choice(label)});
    return best.choice;
}

//! The LLRs and decisions of one axis for a tile, from its g and z of tables.h.
template <int Bits>
HWY_INLINE void demap_axis(const float* weights, const tile<floats>& gain,
                           const tile<floats>& match, float* llrs, uint8_t* bits,
                           size_t stride)
{
    constexpr size_t labels = size_t{1} << Bits;
    const auto metric = [&](size_t label, size_t v) HWY_ATTR {
        return hn::MulAdd(gain.at[v], hn::Set(df, weights[2 * label]),
                          hn::Mul(match.at[v], hn::Set(df, weights[2 * label + 1])));
    };
    tile<ints> decided;
    for (size_t v = 0; v < tile_vectors; ++v) {
        vector_array<floats, labels> metrics;
        for (size_t label = 0; label < labels; ++label)
            metrics.at[label] = metric(label, v);
        if (bits)
            decided.at[v] = nearest_label<labels>(metrics.at);
        if (llrs)
            write_bit_llrs<Bits>(metrics, llrs + v * lanes, stride);
    }
    if (bits)
        store_numbers(decided, Bits, bits, stride);
}

//! Plain QAM, whose first axis has `Bits` bits and whose second has `OtherBits`.
template <int Bits, int OtherBits>
HWY_NOINLINE void demap_both_axes(const scheme_tables& tables, observations in,
                                  float scale, float* llrs, uint8_t* bits)
{
    // Copies, which the compiler knows that the stores leave alone.
    std::array<std::array<float, 2 << Bits>, 2> weights{};
    for (size_t axis = 0; axis < tables.components.size(); ++axis) {
        const component_tables& part = tables.components[axis];
        std::copy_n(part.weights.begin(), 2 * part.labels(), weights[axis].begin());
    }
    const auto step = [&](size_t first) HWY_ATTR {
        tile<floats> gain;
        vector_array<tile<floats>, 2> match;
        for (size_t v = 0; v < tile_vectors; ++v) {
            const complexes h = load_complex(in.h + first + v * lanes);
            const complexes weight = scaled(h, hn::Set(df, scale));
            const complexes z =
                times_conjugate(load_complex(in.y + first + v * lanes), weight);
            gain.at[v] = hn::MulAdd(h.re, weight.re, hn::Mul(h.im, weight.im));
            match.at[0].at[v] = z.re;
            match.at[1].at[v] = z.im;
        }
        const auto at = [&](auto* planes, size_t plane) {
            return planes ? planes + plane * in.count + first : nullptr;
        };
        demap_axis<Bits>(weights[0].data(), gain, match.at[0], at(llrs, 0), at(bits, 0),
                         in.count);
        if constexpr (OtherBits > 0)
            demap_axis<OtherBits>(weights[1].data(), gain, match.at[1], at(llrs, Bits),
                                  at(bits, Bits), in.count);
    };
    in_steps_of<tile_size>(in.count, step);
}

//! Each lane's own one of max_shuffled_alphabets weights, by a shuffle of bytes.
class alphabet_choice
{
public:
    HWY_INLINE explicit alphabet_choice(ints alphabet)
#if HWY_TARGET == HWY_SCALAR
        : d_index(alphabet)
#else
        : d_index(hn::TableLookupLanes(hn::LoadU(di, first_bytes.data()),
                                       hn::IndicesFromVec(di, alphabet)))
#endif
    {
    }

    HWY_INLINE floats of(const float* weights) const
    {
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(df, weights[hn::GetLane(d_index)]);
#else
        return hn::BitCast(
            df,
            hn::TableLookupBytes(hn::BitCast(di, hn::LoadDup128(df, weights)), d_index));
#endif
    }

private:
    static constexpr std::array<int32_t, lanes + 4> first_bytes{0x03020100, 0x07060504,
                                                                0x0B0A0908, 0x0F0E0D0C};
    ints d_index;
};

//! Copies to `chosen` the statistics of the site that each lane gives to a slot.
template <size_t Rows>
HWY_INLINE void choose_statistics(const component_tables& part, size_t slot,
                                  const tile<ints>& site, tile_rows statistics,
                                  tile_rows chosen)
{
    const std::vector<int32_t>& possible = part.sites_of_slot[slot];
    const int32_t* const usual = &part.statistic_rows[possible[0] * Rows];
    // Two rows at a time leave enough registers.
    for (size_t row = 0; row < Rows; row += 2) {
        vector_array<tile<floats>, 2> values;
        for (size_t i = 0; i < 2; ++i)
            for (size_t v = 0; v < tile_vectors; ++v)
                values.at[i].at[v] = statistics.vector(v)[usual[row + i]];
        for (size_t next = 1; next < possible.size(); ++next) {
            const int32_t* own = &part.statistic_rows[possible[next] * Rows + row];
            if (own[1] == usual[row + 1])
                continue; // the sites differ in their alphabets alone
            for (size_t v = 0; v < tile_vectors; ++v) {
                const auto here =
                    hn::RebindMask(df, hn::Eq(site.at[v], hn::Set(di, possible[next])));
                for (size_t i = 0; i < 2; ++i)
                    values.at[i].at[v] = hn::IfThenElse(
                        here, statistics.vector(v)[own[i]], values.at[i].at[v]);
            }
        }
        for (size_t i = 0; i < 2; ++i)
            for (size_t v = 0; v < tile_vectors; ++v)
                chosen.vector(v).set(row + i, values.at[i].at[v]);
    }
}

//! One tile of a component. `index` and `llrs` point at its first subblock, in planes of
//! `stride` subblocks.
template <size_t Dimensions, int Bits>
HWY_NOINLINE void demap_slots(const component_tables& part, tile_rows statistics,
                              tile_rows chosen, const uint8_t* index, float* llrs,
                              size_t stride)
{
    constexpr size_t labels = size_t{1} << Bits;
    constexpr size_t row_count = 2 * Dimensions;
    const float* const weights = part.weights_by_alphabet.data();
    const bool by_mode_alone = part.alphabets == part.modes();
    const auto load_tile = [=](int first_bit, int width) HWY_ATTR {
        tile<ints> numbers;
        for (ints& number : numbers.at)
            number = hn::Zero(di);
        for (int bit = first_bit; bit < first_bit + width; ++bit)
            for (size_t v = 0; v < tile_vectors; ++v)
                numbers.at[v] =
                    with_next_bit(numbers.at[v], index + bit * stride + v * lanes);
        return numbers;
    };

    const tile<ints> pattern = load_tile(part.first_pattern_bit, part.pattern_bits);
    llrs += part.first_label_bit * stride;
    for (int group = 0, slot = 0; group < part.groups; ++group) {
        const tile<ints> mode =
            load_tile(part.first_mode_bit + group * part.mode_bits, part.mode_bits);
        for (; slot < (group + 1) * part.slots; ++slot, llrs += Bits * stride) {
            const tile<ints> site = sites_of_slot(part, slot, pattern);
            choose_statistics<row_count>(part, slot, site, statistics, chosen);
#pragma GCC unroll 1
            for (size_t v = 0; v < tile_vectors; ++v) {
                const alphabet_choice weight(
                    by_mode_alone
                        ? mode.at[v]
                        : hn::Add(mode.at[v], look_up(di, part.first_alphabet.data(),
                                                      part.sites, site.at[v])));
                vector_array<floats, labels> metrics;
                const float* next = weights;
                for (floats& metric : metrics.at) {
                    metric = hn::Mul(chosen.vector(v)[0], weight.of(next));
                    for (size_t row = 1; row < row_count; ++row)
                        metric = hn::MulAdd(chosen.vector(v)[row],
                                            weight.of(next + row * widest_batch), metric);
                    next += row_count * widest_batch;
                }
                write_bit_llrs<Bits>(metrics, llrs + v * lanes, stride);
            }
        }
    }
}

//! The same for a component that has site_choices. Labels 3 and 2 are the negatives of 0
//! and 1, so a group's weights fit in registers, and serve all its slots.
HWY_NOINLINE void demap_two_pairs(const component_tables& part, tile_rows statistics,
                                  const uint8_t* index, float* llrs, size_t stride)
{
    const int groups = part.groups;
    const int slots = part.slots;
    const float* const weights = part.weights_by_alphabet.data();
    for (size_t v = 0; v < tile_vectors; ++v) {
        const auto number = [&](int first_bit, int width) HWY_ATTR {
            return width ? load_number(index + first_bit * stride + v * lanes, width,
                                       stride)
                         : hn::Zero(di);
        };
        const ints pattern = number(part.first_pattern_bit, part.pattern_bits);
        const tile_rows rows = statistics.vector(v);
        const site_choice* choice = part.site_choices.data();
        float* plane = llrs + part.first_label_bit * stride + v * lanes;
        for (int group = 0; group < groups; ++group) {
            const alphabet_choice alphabet(
                number(part.first_mode_bit + group * part.mode_bits, part.mode_bits));
            vector_array<floats, 8> w;
            for (size_t i = 0; i < 8; ++i)
                w.at[i] = alphabet.of(weights + i * widest_batch);
            for (int slot = 0; slot < slots; ++slot, plane += 2 * stride) {
                vector_array<floats, 4> s;
                for (size_t i = 0; i < 4; ++i)
                    s.at[i] = rows[choice->rows[i]];
                for (++choice; choice->patterns != 0; ++choice) {
                    const auto here = hn::RebindMask(
                        df, hn::Lt(hn::Shl(hn::Set(di, choice->patterns), pattern),
                                   hn::Zero(di)));
                    for (size_t i = 0; i < 4; ++i)
                        s.at[i] = hn::IfThenElse(here, rows[choice->rows[i]], s.at[i]);
                }
                vector_array<floats, 4> metrics;
                for (size_t label = 0; label < 2; ++label) {
                    const floats* own = w.at + 4 * label;
                    const floats even =
                        hn::MulAdd(s.at[2], own[2], hn::Mul(s.at[0], own[0]));
                    const floats odd =
                        hn::MulAdd(s.at[3], own[3], hn::Mul(s.at[1], own[1]));
                    metrics.at[label] = hn::Add(even, odd);
                    metrics.at[3 - label] = hn::Sub(even, odd);
                }
                write_bit_llrs<2>(metrics, plane, stride);
            }
        }
    }
}

} // namespace

void axes_kernel(const scheme_tables& tables, const observations& in, float noise_var,
                 float* llrs, uint8_t* bits)
{
    with_label_bits(tables.components[0], [&](auto label_bits) HWY_ATTR {
        constexpr int first = decltype(label_bits)::value;
        (tables.bits() == 2 * first
             ? demap_both_axes<first, first>
             : demap_both_axes<first, first - 1>)(tables, in, 1 / noise_var, llrs, bits);
    });
}

void small_alphabets_kernel(const scheme_tables& tables, const observations& in,
                            float noise_var, const uint8_t* index, float* llrs)
{
    constexpr size_t chosen_rows = 4;
    const size_t statistic_rows = tables.statistic_row_count();
    const tile_rows statistics{
        kernel_scratch((statistic_rows + chosen_rows) * tile_size)};
    const auto step = [&](size_t first) HWY_ATTR {
        load_statistics<true>(tables, in, first, 1 / noise_var, statistics);
        const uint8_t* const own_index = index ? index + first : nullptr;
        for (const auto& part : tables.components) {
            if (!part.site_choices.empty()) {
                demap_two_pairs(part, statistics, own_index, llrs + first, in.count);
                continue;
            }
            with_label_bits(part, [&](auto label_bits) HWY_ATTR {
                constexpr int bits = decltype(label_bits)::value;
                (part.dimensions == 1 ? demap_slots<1, bits>
                                      : demap_slots<2, bits>)(part, statistics,
                                                              statistics + statistic_rows,
                                                              own_index, llrs + first,
                                                              in.count);
            });
        }
    };
    in_steps_of<tile_size>(in.count, step);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(axes_kernel);
HWY_EXPORT(small_alphabets_kernel);

bool has_small_alphabets(const scheme_tables& tables)
{
    return std::all_of(tables.components.begin(), tables.components.end(),
                       [](const component_tables& part) {
                           return part.dimensions <= 2 && part.label_bits > 0 &&
                                  part.label_bits <= max_register_bits &&
                                  part.alphabets <= max_shuffled_alphabets;
                       });
}

void demap_small_alphabets(const scheme_tables& tables, const observations& in,
                           float noise_var, const uint8_t* index, float* llrs)
{
    HWY_DYNAMIC_DISPATCH(small_alphabets_kernel)(tables, in, noise_var, index, llrs);
}

bool has_independent_axes(const scheme_tables& tables)
{
    const auto& parts = tables.components;
    if (tables.subcarriers > 1 || tables.index_bits() > 0 || !has_small_alphabets(tables))
        return false;
    for (size_t axis = 0; axis < parts.size(); ++axis)
        if (parts[axis].targets.size() != 1 ||
            parts[axis].targets[0] != (axis ? quadrature(0) : in_phase(0)))
            return false;
    const int surplus = 2 * parts[0].label_bits - tables.bits();
    return surplus == 0 || surplus == 1;
}

void demap_axes(const scheme_tables& tables, const observations& in, float noise_var,
                float* llrs, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(axes_kernel)(tables, in, noise_var, llrs, bits);
}

} // namespace gr::mrimci
#endif
