// SPDX-License-Identifier: GPL-3.0-or-later
// The bit interleaver of a layer.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::mrimci {

/*!
 * to[i] = from[i × step mod count], where step and count are coprime.
 *
 * With the inverse s of the step, to[r + c s] = from[r × step + c]. So the permutation
 * transposes a matrix whose rows r start a step apart in the input, and whose columns c
 * start s apart in the output. By the three-distance theorem, a suitable number of
 * columns leaves gaps of only two lengths, and two rectangles cover the whole output.
 */
class stride_permutation
{
public:
    struct rectangle {
        size_t first_column, columns, rows;
    };
    //! Rectangles are transposed in tiles of this size, which may overhang them.
    static constexpr size_t tile_rows = 16, tile_columns = 32;

    stride_permutation(size_t count, size_t step);

    stride_permutation inverse() const { return {d_count, d_inverse_step}; }

    //! The bytes that each of the two buffers must hold.
    size_t room() const { return d_room; }
    //! Overwrites both buffers beyond their first `count` bytes.
    void apply(uint8_t* from, uint8_t* to) const;
    //! One value at a time, in buffers of `count`.
    void apply(const float* from, float* to) const;

private:
    size_t d_count, d_step, d_inverse_step, d_room;
    std::array<rectangle, 2> d_rectangles;
    std::vector<size_t> d_row_starts, d_column_starts;
};

} // namespace gr::mrimci
