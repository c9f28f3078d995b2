// SPDX-License-Identifier: GPL-3.0-or-later
// The last step of a hard decision: the bits of the chosen index, and of the labels that
// its terms have. Highway includes this file once per target, hence the guard that
// toggles.
#if defined(MRIMCI_BIT_PLANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_BIT_PLANES_INL_H
#undef MRIMCI_BIT_PLANES_INL_H
#else
#define MRIMCI_BIT_PLANES_INL_H
#endif

#include "modulation/detection/index_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Collects fields of bits and writes them to planes. Narrowing the lanes takes most of
//! the time, so neighbouring fields share it.
class plane_writer
{
public:
    HWY_INLINE plane_writer(uint8_t* planes, size_t stride)
        : d_planes(planes), d_stride(stride)
    {
        for (ints& one : d_waiting.at)
            one = hn::Zero(di);
    }

    //! The values have `width` bits, the highest of which goes to plane `first`.
    HWY_INLINE void add(const tile<ints>& values, int first, int width)
    {
        if (first != d_first + d_width || d_width + width > 32)
            flush();
        d_first = first - d_width;
        d_width += width;
        for (size_t v = 0; v < tile_vectors; ++v)
            d_waiting.at[v] =
                hn::Or(hn::ShiftLeftSame(d_waiting.at[v], width), values.at[v]);
    }

    HWY_INLINE void flush()
    {
        constexpr int bits_per_store = 7;
        while (d_width > 0) {
            const int width = HWY_MIN(d_width, bits_per_store);
            tile<ints> lowest;
            for (size_t v = 0; v < tile_vectors; ++v) {
                lowest.at[v] =
                    hn::And(d_waiting.at[v], same_choice((1U << bits_per_store) - 1));
                d_waiting.at[v] = hn::ShiftRight<bits_per_store>(d_waiting.at[v]);
            }
            d_width -= width;
            store_numbers(lowest, width, d_planes + (d_first + d_width) * d_stride,
                          d_stride);
        }
        for (ints& one : d_waiting.at)
            one = hn::Zero(di);
    }

private:
    uint8_t* d_planes;
    size_t d_stride;
    int d_first = 0, d_width = 0;
    tile<ints> d_waiting;
};

//! Among a few terms, comparing each is quicker than a gather.
HWY_INLINE tile<ints> labels_of_slot(const component_tables& part, int slot,
                                     const tile<ints>& pattern, const tile<ints>& mode,
                                     tile_rows decisions)
{
    constexpr size_t few = 20;
    const std::vector<int32_t>& possible = part.terms_of_slot[slot];
    tile<ints> terms;
    tile<ints> labels;
    for (size_t v = 0; v < tile_vectors; ++v) {
        terms.at[v] = hn::Add(first_term_of_slot(part, slot, pattern.at[v]), mode.at[v]);
        labels.at[v] = hn::BitCast(di, possible.size() > few
                                           ? decisions.vector(v).gather(terms.at[v])
                                           : decisions.vector(v)[possible[0]]);
    }
    for (size_t i = 1; possible.size() <= few && i < possible.size(); ++i)
        for (size_t v = 0; v < tile_vectors; ++v)
            labels.at[v] = hn::IfThenElse(
                hn::Eq(terms.at[v], hn::Set(di, possible[i])),
                hn::BitCast(di, decisions.vector(v)[possible[i]]), labels.at[v]);
    return labels;
}

static HWY_NOINLINE void write_any_bits(const component_tables& part,
                                        const tile<ints>& index, tile_rows decisions,
                                        uint8_t* planes, size_t stride)
{
    const auto field = [&index](int later_bits, int width) HWY_ATTR {
        tile<ints> values;
        for (size_t v = 0; v < tile_vectors; ++v)
            values.at[v] = hn::And(hn::ShiftRightSame(index.at[v], later_bits),
                                   same_choice((1U << width) - 1));
        return values;
    };
    const int mode_bits = part.groups * part.mode_bits;
    const tile<ints> pattern = field(mode_bits, part.pattern_bits);
    plane_writer out(planes, stride);
    out.add(pattern, part.first_pattern_bit, part.pattern_bits);
    out.add(field(0, mode_bits), part.first_mode_bit, mode_bits);
    for (int group = 0; group < part.groups; ++group) {
        const tile<ints> mode =
            field(mode_bits - (group + 1) * part.mode_bits, part.mode_bits);
        for (int slot = group * part.slots; slot < (group + 1) * part.slots; ++slot)
            out.add(labels_of_slot(part, slot, pattern, mode, decisions),
                    part.first_label_bit + slot * part.label_bits, part.label_bits);
    }
    out.flush();
}

#if HWY_TARGET != HWY_SCALAR
//! The same for a component that has term_bytes. As bytes, a whole tile is one vector.
static HWY_NOINLINE void write_small_bits(const component_tables& part,
                                          const tile<ints>& index, tile_rows decisions,
                                          uint8_t* planes, size_t stride)
{
    constexpr hn::CappedTag<uint8_t, tile_size> d8;
    static_assert(hn::MaxLanes(d8) == tile_size);
    using bytes = hn::Vec<decltype(d8)>;
    HWY_ALIGN std::array<int8_t, (max_byte_terms + 1) * tile_size> narrowed;
    const size_t terms = part.sites << part.mode_bits;
    store_bytes(index, &narrowed[terms * tile_size]);
    for (size_t term = 0; term < terms; ++term) {
        tile<ints> labels;
        for (size_t v = 0; v < tile_vectors; ++v)
            labels.at[v] = hn::BitCast(di, decisions.vector(v)[term]);
        store_bytes(labels, &narrowed[term * tile_size]);
    }
    const auto row = [&](size_t number) HWY_ATTR {
        return hn::Load(d8,
                        reinterpret_cast<const uint8_t*>(&narrowed[number * tile_size]));
    };
    // Writes the lowest bits of `values`, and returns those above them.
    const auto write = [=](bytes values, int first, int width) HWY_ATTR {
        for (int bit = first + width - 1; bit >= first;
             --bit, values = hn::ShiftRight<1>(values))
            hn::StoreU(hn::And(values, hn::Set(d8, 1)), d8, planes + bit * stride);
        return values;
    };

    const bytes choice = row(terms);
    const int mode_bits = part.mode_bits;
    const bytes pattern = write(choice, part.first_mode_bit, part.groups * mode_bits);
    write(pattern, part.first_pattern_bit, part.pattern_bits);
    for (int group = 0, slot = 0; group < part.groups; ++group) {
        const bytes mode =
            hn::And(hn::ShiftRightSame(choice, (part.groups - 1 - group) * mode_bits),
                    hn::Set(d8, static_cast<uint8_t>(part.modes() - 1)));
        for (; slot < (group + 1) * part.slots; ++slot) {
            const bytes term = hn::Add(
                mode, hn::TableLookupBytes(
                          hn::LoadDup128(d8, part.term_bytes[slot].data()), pattern));
            bytes label = hn::Zero(d8);
            for (const int32_t one : part.terms_of_slot[slot])
                label =
                    hn::IfThenElse(hn::Eq(term, hn::Set(d8, static_cast<uint8_t>(one))),
                                   row(one), label);
            write(label, part.first_label_bit + slot * part.label_bits, part.label_bits);
        }
    }
}
#endif

//! \param decisions each term's best label
//! \param planes the first subblock's position in planes of `stride` subblocks
HWY_INLINE void write_bits(const component_tables& part, const tile<ints>& index,
                           tile_rows decisions, uint8_t* planes, size_t stride)
{
#if HWY_TARGET != HWY_SCALAR
    if (!part.term_bytes.empty())
        return write_small_bits(part, index, decisions, planes, stride);
#endif
    write_any_bits(part, index, decisions, planes, stride);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
