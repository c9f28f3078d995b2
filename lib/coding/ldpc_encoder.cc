// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder of TS 38.212, 5.3.2, on packed bits. The parity part of the graph is nearly
// triangular, so each parity column is a sum of rotated columns that are already known.

#include "coding/ldpc_segment.h"
#include "support/bits.h"
#include "support/numeric.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

constexpr size_t column_words = largest_lifting / 64;
using column = std::array<uint64_t, column_words>;

//! A column written twice in a row, so that any rotation is a plain window into it.
class cyclic_column
{
public:
    void assign(const column& bits, size_t lifting)
    {
        d_words.fill(0);
        const size_t offset = lifting % 64;
        for (size_t i = 0; i * 64 < lifting; ++i) {
            const uint64_t word =
                i == lifting / 64 ? bits[i] & ((uint64_t{1} << offset) - 1) : bits[i];
            d_words[i] |= word;
            d_words[lifting / 64 + i] |= word << offset;
            d_words[lifting / 64 + i + 1] |= word >> 1 >> (63 - offset);
        }
    }

    void add_to(column& sum, size_t shift, size_t words) const
    {
        const uint64_t* from = &d_words[shift / 64];
        for (size_t i = 0; i < words; ++i)
            sum[i] ^= from[i] >> shift % 64 | from[i + 1] << 1 << (63 - shift % 64);
    }

private:
    std::array<uint64_t, 2 * column_words + 1> d_words;
};

uint8_t* bytes_of(column& bits) { return reinterpret_cast<uint8_t*>(bits.data()); }

//! The first parity column has three edges in the core rows, two with the same shift.
size_t unpaired_shift(const ldpc_segment& code)
{
    size_t shift = 0;
    for (size_t i = 0; i < code.row_start[core_rows]; ++i)
        if (code.edges[i].column == code.message_columns)
            shift ^= code.edges[i].shift;
    return shift;
}

//! Words=0 stands for any number of words per column.
template <size_t Words>
void encode_in_words(const ldpc_segment& code, const uint8_t* message, uint8_t* codeword)
{
    const size_t lifting = code.lifting;
    const size_t words = Words ? Words : ceil_div(lifting, 64);
    std::array<cyclic_column, max_core_columns> columns;
    const auto add_row = [&](column& sum, size_t row, size_t known_columns) {
        for (size_t i = code.row_start[row]; i < code.row_start[row + 1]; ++i)
            if (code.edges[i].column < known_columns)
                columns[code.edges[i].column].add_to(sum, code.edges[i].shift, words);
    };

    for (size_t first = 0; first < code.k; first += lifting) {
        column bits{};
        pack_bits(message + first, std::min(lifting, code.k - first), bytes_of(bits));
        columns[first / lifting].assign(bits, lifting);
    }
    uint8_t* out = std::copy(message + code.punctured, message + code.k, codeword);
    uint8_t* const end = codeword + code.n;

    for (size_t row = 0; row < code.rows(); ++row) {
        const size_t index = code.message_columns + row;
        column parity{};
        if (row == 0) {
            // In the sum of the core rows, all parity cancels but one rotation of this.
            column sum{};
            for (size_t core = 0; core < core_rows; ++core)
                add_row(sum, core, index);
            columns[index].assign(sum, lifting);
            columns[index].add_to(parity, (lifting - unpaired_shift(code)) % lifting,
                                  words);
        } else {
            add_row(parity, row < core_rows ? row - 1 : row, index);
        }
        if (row < core_rows)
            columns[index].assign(parity, lifting);
        const size_t count = std::min<size_t>(lifting, end - out);
        unpack_bits(bytes_of(parity), count, out);
        out += count;
    }
    while (out < end)
        out = std::copy_n(codeword, std::min<size_t>(code.cycle, end - out), out);
}

} // namespace

void encode_segment(const ldpc_segment& code, const uint8_t* message, uint8_t* codeword)
{
    (code.lifting <= 64 ? encode_in_words<1> : encode_in_words<0>)(code, message,
                                                                   codeword);
}

} // namespace gr::mrimci
