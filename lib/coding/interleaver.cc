// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/interleaver.cc"
#include <hwy/foreach_target.h>

#include "coding/interleaver.h"
#include "support/vectors-inl.h"

#include <boost/integer/mod_inverse.hpp>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

constexpr size_t tile_rows = stride_permutation::tile_rows;
constexpr size_t tile_columns = stride_permutation::tile_columns;

//! Row r of the tile starts at from[rows[r]], and column c goes to to[columns[c]].
HWY_INLINE void transpose_tile(const uint8_t* from, const size_t* rows, uint8_t* to,
                               const size_t* columns)
{
#if HWY_TARGET == HWY_SCALAR
    for (size_t column = 0; column < tile_columns; ++column)
        for (size_t row = 0; row < tile_rows; ++row)
            to[columns[column] + row] = from[rows[row] + column];
#else
    constexpr hn::CappedTag<uint8_t, tile_columns> d;
    constexpr hn::CappedTag<uint8_t, tile_rows> d_column;
    constexpr size_t width = hn::MaxLanes(d);
    for (size_t first = 0; first < tile_columns; first += width) {
        vector_array<hn::Vec<decltype(d)>, tile_rows> lines;
        for (size_t row = 0; row < tile_rows; ++row)
            lines.at[row] = hn::LoadU(d, from + rows[row] + first);
            // Four perfect shuffles transpose each square of 16 × 16 bytes.
#pragma GCC unroll 4
        for (size_t round = 0; round < 4; ++round) {
            decltype(lines) mixed;
            for (size_t i = 0; i < tile_rows / 2; ++i) {
                const auto low = lines.at[i];
                const auto high = lines.at[i + tile_rows / 2];
                mixed.at[2 * i] = hn::InterleaveLower(d, low, high);
                mixed.at[2 * i + 1] = hn::InterleaveUpper(d, low, high);
            }
            for (size_t i = 0; i < tile_rows; ++i)
                lines.at[i] = mixed.at[i];
        }
        for (size_t i = 0; i < tile_rows; ++i) {
#if HWY_MAX_BYTES > 16
            hn::StoreU(hn::LowerHalf(lines.at[i]), d_column, to + columns[i]);
            hn::StoreU(hn::UpperHalf(d_column, lines.at[i]), d_column,
                       to + columns[tile_rows + i]);
#else
            hn::StoreU(lines.at[i], d_column, to + columns[first + i]);
#endif
        }
    }
#endif
}

} // namespace

void transpose_kernel(const uint8_t* from, const size_t* row_starts, size_t rows,
                      uint8_t* to, const size_t* column_starts, size_t columns)
{
    for (size_t column = 0; column < columns; column += tile_columns)
        for (size_t row = 0; row < rows; row += tile_rows)
            transpose_tile(from + column, row_starts + row, to + row,
                           column_starts + column);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(transpose_kernel);

namespace {

using rectangles = std::array<stride_permutation::rectangle, 2>;

size_t tiles_in(const rectangles& both)
{
    size_t tiles = 0;
    for (const auto& one : both)
        tiles += ceil_div(one.columns, stride_permutation::tile_columns) *
                 ceil_div(one.rows, stride_permutation::tile_rows);
    return tiles;
}

//! Euclid's algorithm goes through all pairs of rectangles that cover the output.
rectangles fewest_tiles(size_t count, size_t column_step)
{
    rectangles next{{{0, 1, column_step}, {1, 1, count - column_step}}};
    rectangles best = next;
    auto& [left, right] = next;
    while (std::min(left.rows, right.rows) > stride_permutation::tile_rows / 4) {
        auto& longer = left.rows > right.rows ? left : right;
        auto& shorter = left.rows > right.rows ? right : left;
        longer.rows -= shorter.rows;
        shorter.columns += longer.columns;
        right.first_column = left.columns;
        if (tiles_in(next) < tiles_in(best))
            best = next;
    }
    return best;
}

//! Calls take(i × step mod count) for i from 0 to length - 1.
template <class Take>
void walk(size_t length, size_t step, size_t count, Take take)
{
    for (size_t i = 0, at = 0; i < length; ++i) {
        take(i, at);
        at += step;
        at -= at >= count ? count : 0;
    }
}

} // namespace

stride_permutation::stride_permutation(size_t count, size_t step)
    : d_count(count), d_step(step),
      d_inverse_step(count > 1 ? boost::integer::mod_inverse<int64_t>(step, count) : 0),
      d_rectangles(fewest_tiles(count, d_inverse_step))
{
    const auto& [left, right] = d_rectangles;
    d_room = count + tile_columns +
             std::max({left.columns + right.columns, left.rows, right.rows});
    d_row_starts.resize(std::max(left.rows, right.rows) + tile_rows);
    d_column_starts.resize(left.columns + right.columns + tile_columns);
    walk(d_row_starts.size(), d_step, count,
         [this](size_t i, size_t at) { d_row_starts[i] = at; });
    walk(d_column_starts.size(), d_inverse_step, count,
         [this](size_t i, size_t at) { d_column_starts[i] = at; });
}

void stride_permutation::apply(uint8_t* from, uint8_t* to) const
{
    const size_t columns = d_column_starts.size();
    // A row that passes the input's end goes on at its start.
    for (size_t done = 0; done < columns; done += d_count)
        std::copy_n(from, std::min(d_count, columns - done), from + d_count + done);

    const auto transpose = HWY_DYNAMIC_DISPATCH(transpose_kernel);
    for (const rectangle& part : d_rectangles)
        transpose(from + part.first_column, d_row_starts.data(), part.rows, to,
                  d_column_starts.data() + part.first_column, part.columns);
}

void stride_permutation::apply(const float* from, float* to) const
{
    walk(d_count, d_step, d_count, [=](size_t i, size_t at) { to[i] = from[at]; });
}

} // namespace gr::mrimci
#endif
