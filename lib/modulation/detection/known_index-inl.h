// SPDX-License-Identifier: GPL-3.0-or-later
// The symbol bits' LLRs when the index bits are known, as for layer 2 of Choi et al. Each
// lane first picks the statistics and the alphabet that its index gives to a slot, so the
// work does not grow with the patterns. Highway includes this file once per target, hence
// the guard that toggles.
#if defined(MRIMCI_KNOWN_INDEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_KNOWN_INDEX_INL_H
#undef MRIMCI_KNOWN_INDEX_INL_H
#else
#define MRIMCI_KNOWN_INDEX_INL_H
#endif

#include "modulation/detection/metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Dimensions=0 stands for any number.
template <class LogSum, size_t Dimensions>
class known_index_demapper
{
public:
    static size_t rows_needed(const component_tables& part)
    {
        return 2 * part.dimensions + part.labels() + 2 * part.label_bits;
    }

    HWY_INLINE known_index_demapper(const component_tables& part, rows statistics,
                                    rows work)
        : d_part(part), d_statistics(statistics), d_chosen(work),
          d_row_count(2 * static_cast<size_t>(part.dimensions)),
          d_weights(part.weights_by_alphabet.data()), d_alphabets(part.alphabets)
    {
    }

    //! Both point at the first lane's subblock, in planes of `stride` subblocks.
    HWY_INLINE void operator()(const uint8_t* index, float* llrs, size_t stride) const
    {
        if (d_part.label_bits == 0)
            return;
        const ints pattern = load_number(index + d_part.first_pattern_bit * stride,
                                         d_part.pattern_bits, stride);
        float* plane = llrs + d_part.first_label_bit * stride;
        for (int group = 0; group < d_part.groups; ++group) {
            const int mode_bit = d_part.first_mode_bit + group * d_part.mode_bits;
            const ints mode =
                load_number(index + mode_bit * stride, d_part.mode_bits, stride);
            for (int slot = group * d_part.slots; slot < (group + 1) * d_part.slots;
                 ++slot) {
                const ints site = site_of_slot(d_part, slot, pattern);
                choose_statistics(slot, site);
                const ints first_alphabet =
                    d_part.alphabets == d_part.modes()
                        ? hn::Zero(di)
                        : look_up(di, d_part.first_alphabet.data(), d_part.sites, site);
                write_llrs(hn::Add(first_alphabet, mode), plane, stride);
                plane += d_part.label_bits * stride;
            }
        }
    }

private:
    HWY_INLINE size_t row_count() const
    {
        return Dimensions ? 2 * Dimensions : d_row_count;
    }

    HWY_INLINE void choose_statistics(size_t slot, ints site) const
    {
        const std::vector<int32_t>& possible = d_part.sites_of_slot[slot];
        const int32_t* row_numbers = d_part.statistic_rows.data();
        // Among a few sites, comparing each is quicker than a gather.
        constexpr size_t few = 16;
        if constexpr (Dimensions > 0) {
            if (possible.size() <= few) {
                vector_array<floats, 2 * Dimensions> chosen;
                for (floats& value : chosen.at)
                    value = hn::Zero(df);
                for (const int32_t one : possible) {
                    const auto here = hn::RebindMask(df, hn::Eq(site, hn::Set(di, one)));
                    for (size_t i = 0; i < row_count(); ++i)
                        chosen.at[i] = hn::IfThenElse(
                            here, d_statistics[row_numbers[one * row_count() + i]],
                            chosen.at[i]);
                }
                for (size_t i = 0; i < row_count(); ++i)
                    d_chosen.set(i, chosen.at[i]);
                return;
            }
        }
        const ints first = hn::Mul(site, hn::Set(di, static_cast<int32_t>(row_count())));
        for (size_t i = 0; i < row_count(); ++i)
            d_chosen.set(
                i, d_statistics.gather(hn::GatherIndex(di, row_numbers + i, first)));
    }

    //! The same operations as site_statistics::metric(), so the same rounding.
    HWY_INLINE floats metric(size_t label, ints alphabet) const
    {
        const size_t padded = round_up(d_alphabets, widest_batch);
        const float* weights = d_weights + label * row_count() * padded;
        vector_array<floats, 2> parts;
        for (size_t i = 0; i < row_count(); ++i, weights += padded) {
            const floats weight = look_up(df, weights, d_alphabets, alphabet);
            parts.at[i % 2] = i < 2 ? hn::Mul(d_chosen[i], weight)
                                    : hn::MulAdd(d_chosen[i], weight, parts.at[i % 2]);
        }
        return hn::Add(parts.at[0], parts.at[1]);
    }

    HWY_INLINE void write_llrs(ints alphabet, float* plane, size_t stride) const
    {
        const int label_bits = d_part.label_bits;
        if (Dimensions == 2 && label_bits == 2) { // the commonest size fits in registers
            const floats a = metric(0, alphabet);
            const floats b = metric(1, alphabet);
            const floats c = metric(2, alphabet);
            const floats d = metric(3, alphabet);
            hn::StoreU(hn::Sub(LogSum::combine(c, d), LogSum::combine(a, b)), df, plane);
            hn::StoreU(hn::Sub(LogSum::combine(b, d), LogSum::combine(a, c)), df,
                       plane + stride);
            return;
        }
        const size_t labels = size_t{1} << label_bits;
        const rows by_label = d_chosen + row_count();
        const rows by_bit = by_label + labels;
        for (size_t label = 0; label < labels; ++label)
            by_label.set(label, metric(label, alphabet));
        marginalize<LogSum>(by_label, label_bits, by_bit);
        for (int bit = 0; bit < label_bits; ++bit, plane += stride)
            hn::StoreU(hn::Sub(by_bit[2 * bit + 1], by_bit[2 * bit]), df, plane);
    }

    const component_tables& d_part;
    rows d_statistics, d_chosen;
    size_t d_row_count;
    const float* d_weights;
    size_t d_alphabets;
};

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
