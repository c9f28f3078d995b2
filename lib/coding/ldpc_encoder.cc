// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder of TS 38.212, 5.3.2, at one bit a byte. The parity part of the graph is
// nearly triangular, so each parity column is a sum of rotated columns that are already
// known.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/ldpc_encoder.cc"
#include <hwy/foreach_target.h>

#include "coding/ldpc_segment.h"
#include "support/vectors-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

constexpr hn::CappedTag<uint8_t, vector_bytes> d;
constexpr size_t width = hn::MaxLanes(d);
//! Two passes cover the longest column. All writes may overhang their column by this
//! much.
constexpr size_t pass_bytes = width > 16 ? largest_lifting / 2 : 4 * width;

//! Each column is written twice in a row, so that any rotation is a plain window into it.
class cyclic_columns
{
public:
    HWY_INLINE explicit cyclic_columns(const ldpc_segment& code)
        : d_edges(code.edges.data()), d_lifting(code.lifting)
    {
    }

    HWY_INLINE void assign(size_t column, const uint8_t* bits)
    {
        copy(bits, &d_bits[column * stride]);
        copy(bits, &d_bits[column * stride + d_lifting]);
    }

    HWY_INLINE void rotate(size_t column, size_t shift, uint8_t* out) const
    {
        copy(&d_bits[column * stride + shift], out);
    }

    //! Of those edges from `first` to `end` that lie in known columns.
    template <size_t Vectors>
    HWY_INLINE void sum(size_t first, size_t end, size_t known_columns,
                        uint8_t* out) const
    {
        for (size_t at = 0; at < d_lifting; at += Vectors * width) {
            vector_array<hn::Vec<decltype(d)>, Vectors> sums;
            for (auto& one : sums.at)
                one = hn::Zero(d);
            for (size_t i = first; i < end; ++i) {
                if (d_edges[i].column >= known_columns)
                    continue;
                const uint8_t* term =
                    &d_bits[d_edges[i].column * stride + d_edges[i].shift + at];
                for (size_t v = 0; v < Vectors; ++v)
                    sums.at[v] = hn::Xor(sums.at[v], hn::LoadU(d, term + v * width));
            }
            for (size_t v = 0; v < Vectors; ++v)
                hn::StoreU(sums.at[v], d, out + at + v * width);
        }
    }

private:
    static constexpr size_t stride = 2 * size_t{largest_lifting};

    HWY_INLINE void copy(const uint8_t* from, uint8_t* to) const
    {
        for (size_t i = 0; i < d_lifting; i += width)
            hn::StoreU(hn::LoadU(d, from + i), d, to + i);
    }

    const ldpc_segment::edge* const d_edges;
    const size_t d_lifting;
    HWY_ALIGN std::array<uint8_t, max_core_columns * stride> d_bits;
};

//! The first parity column has three edges in the core rows, two with the same shift.
size_t unpaired_shift(const ldpc_segment& code)
{
    size_t shift = 0;
    for (size_t i = 0; i < code.row_start[core_rows]; ++i)
        if (code.edges[i].column == code.message_columns)
            shift ^= code.edges[i].shift;
    return shift;
}

//! `bits` has the message, with zeros to fill its last column.
template <size_t Vectors>
HWY_NOINLINE void write_parity(const ldpc_segment& code, const uint8_t* bits,
                               uint8_t* parity)
{
    const size_t lifting = code.lifting;
    cyclic_columns columns(code);
    for (size_t first = 0, column = 0; first < code.k; first += lifting, ++column)
        columns.assign(column, bits + first);

    // In the sum of the core rows, all parity cancels but one rotation of the first.
    const size_t first_parity = code.message_columns;
    columns.sum<Vectors>(0, code.row_start[core_rows], first_parity, parity);
    columns.assign(first_parity, parity);
    columns.rotate(first_parity, (lifting - unpaired_shift(code)) % lifting, parity);
    for (size_t row = 1, rows = code.rows(); row < rows; ++row, parity += lifting) {
        if (row <= core_rows)
            columns.assign(first_parity + row - 1, parity);
        const size_t check = row < core_rows ? row - 1 : row;
        columns.sum<Vectors>(code.row_start[check], code.row_start[check + 1],
                             first_parity + row, parity + lifting);
    }
}

} // namespace

void encode_kernel(const ldpc_segment& code, const uint8_t* message, uint8_t* codeword)
{
    const size_t filled = round_up(code.k, code.lifting);
    const size_t parity_bits = code.rows() * code.lifting;
    thread_local std::vector<uint8_t> buffer;
    uint8_t* const bits = room_for(buffer, filled + parity_bits + pass_bytes);
    uint8_t* const parity = bits + filled;
    std::fill(std::copy_n(message, code.k, bits), parity, 0);
    if (code.lifting <= width)
        write_parity<1>(code, bits, parity);
    else
        write_parity<pass_bytes / width>(code, bits, parity);

    uint8_t* out = std::copy(message + code.punctured, message + code.k, codeword);
    uint8_t* const end = codeword + code.n;
    out = std::copy_n(parity, std::min<size_t>(parity_bits, end - out), out);
    while (out < end)
        out = std::copy_n(codeword, std::min<size_t>(code.cycle, end - out), out);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(encode_kernel);

void encode_segment(const ldpc_segment& code, const uint8_t* message, uint8_t* codeword)
{
    HWY_DYNAMIC_DISPATCH(encode_kernel)(code, message, codeword);
}

} // namespace gr::mrimci
#endif
