// SPDX-License-Identifier: GPL-3.0-or-later
// A short complex FIR filter, which is most of a simulated link's channel.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! Counts are multiples of this.
constexpr size_t convolution_step = vector_bytes / sizeof(float);

//! Adds taps[0] in[i] + taps[1] in[i - 1] + ... to out[i], so it reads before `in`.
void add_convolution(const cfloat* in, const cfloat* taps, size_t length, size_t count,
                     cfloat* out);

} // namespace gr::mrimci
