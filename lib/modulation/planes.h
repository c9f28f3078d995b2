// SPDX-License-Identifier: GPL-3.0-or-later
// The core's batch layout. Plane i holds item i of every subblock, so one vector load
// fetches the same carrier, or the same bit, of neighbouring subblocks.
#pragma once

#include "support/numeric.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::mrimci {

//! Planes of `count` received carriers, and of the channel that they crossed.
struct observations {
    const cfloat* y;
    const cfloat* h;
    size_t count;
    //! Only for space-time codes that send I and Q from different ports: see
    //! link_scheme.h.
    const float* couplings = nullptr;
};

//! Transposes 2 × 2 items, with two loads and two stores.
template <class T>
void transpose_square(const T* from, size_t from_stride, T* to, size_t to_stride)
{
    using word = std::conditional_t<sizeof(T) == sizeof(uint64_t), uint64_t, T>;
    std::array<word, 2> upper, lower;
    std::memcpy(&upper, from, sizeof upper);
    std::memcpy(&lower, from + from_stride, sizeof lower);
    const std::array<word, 2> left{upper[0], lower[0]}, right{upper[1], lower[1]};
    std::memcpy(static_cast<void*>(to), &left, sizeof left);
    std::memcpy(static_cast<void*>(to + to_stride), &right, sizeof right);
}

//! Turns `count` subblocks of `width` items into planes. Exchanging the two sizes
//! turns them back.
template <class T>
void transpose(const T* rows, size_t count, size_t width, T* planes)
{
    // The long side goes inside, in stretches that stay in the cache.
    constexpr size_t stretch = 128;
    const bool tall = count >= width;
    const size_t length = (tall ? count : width) & ~size_t{1};
    const size_t lines = (tall ? width : count) & ~size_t{1};
    for (size_t first = 0; first < length; first += stretch) {
        const size_t size = std::min(length - first, stretch);
        for (size_t line = 0; line < lines; line += 2) {
            const T* from = rows + (tall ? first * width + line : line * width + first);
            T* to = planes + (tall ? line * count + first : first * count + line);
            for (size_t i = 0; i < size; i += 2)
                transpose_square(from + (tall ? i * width : i), width,
                                 to + (tall ? i : i * count), count);
        }
    }
    for (size_t row = 0; width % 2 != 0 && row < count; ++row)
        planes[(width - 1) * count + row] = rows[row * width + width - 1];
    for (size_t item = 0; count % 2 != 0 && item < width; ++item)
        planes[item * count + count - 1] = rows[(count - 1) * width + item];
}

} // namespace gr::mrimci
