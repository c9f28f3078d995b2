// The core's batch layout. Plane i holds item i of every subblock, so one vector load
// fetches the same carrier, or the same bit, of neighbouring subblocks.
#pragma once

#include "support/numeric.h"

#include <cstring>

namespace gr::mrimci {

//! Planes of `count` received carriers, and of the channel that they crossed.
struct observations {
    const cfloat* y;
    const cfloat* h;
    size_t count;
};

//! Turns `count` subblocks of `width` items into planes. Exchanging the two sizes
//! turns them back.
template <class T>
void transpose(const T* rows, size_t count, size_t width, T* planes)
{
    // The long side goes inside, in stretches that stay in the cache.
    constexpr size_t stretch = 128;
    const bool tall = count >= width;
    const size_t length = tall ? count : width;
    const size_t lines = tall ? width : count;
    for (size_t first = 0; first < length; first += stretch) {
        const size_t size = length - first < stretch ? length - first : stretch;
        for (size_t line = 0; line < lines; ++line) {
            const T* from = rows + (tall ? first * width + line : line * width + first);
            T* to = planes + (tall ? line * count + first : first * count + line);
            for (size_t i = 0; i < size; ++i)
                std::memcpy(to + (tall ? i : i * count), from + (tall ? i * width : i),
                            sizeof(T));
        }
    }
}

} // namespace gr::mrimci
