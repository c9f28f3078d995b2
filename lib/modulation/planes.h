// The core's batch layout. Plane i holds item i of every subblock, so one vector load
// fetches the same carrier, or the same bit, of neighbouring subblocks.
#pragma once

#include "support/numeric.h"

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
    for (size_t row = 0; row < count; ++row)
        for (size_t column = 0; column < width; ++column)
            planes[column * count + row] = rows[row * width + column];
}

} // namespace gr::mrimci
