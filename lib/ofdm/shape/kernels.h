// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitter's vector operations that VOLK lacks.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! apply_filter() reads and writes up to a multiple of this.
constexpr size_t filter_step = 64;

//! out[i] = taps[0] in[i] + taps[1] in[i - 1] + ..., so it reads before `in`.
void apply_filter(const cfloat* in, const float* taps, size_t length, size_t count,
                  cfloat* out);

//! What a limiter at this magnitude would cut off, for a multiple of 16 samples. Returns
//! whether that is anything.
bool clip_excess(const cfloat* in, float level, size_t count, cfloat* excess);

//! values[i] = (values[i] - step × weights[i] × excess[i]) × ramp[i], for a multiple
//! of 16. The weights have each value twice, for I and for Q.
void subtract_and_turn(const cfloat* excess, const float* weights, float step,
                       const cfloat* ramp, size_t count, cfloat* values);

//! The largest magnitude of an I or a Q value, for any count.
float largest_part(const cfloat* in, size_t count);

} // namespace gr::mrimci
