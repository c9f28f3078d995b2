// Fused vector operations that VOLK lacks. Unless stated, counts are multiples of 16.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! out[i] = exp(j (phase + i step))
void make_ramp(double phase, double step, size_t count, cfloat* out);

//! out[i] = (in[i] - offset) × ramp[i] × turn, for any count.
void derotate(const cfloat* in, cfloat offset, const cfloat* ramp, cfloat turn,
              size_t count, cfloat* out);

//! sum[i] += a[i] × conj(b[i]) × weight
void add_correlation(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                     cfloat* sum);

//! out[i] = (from[i] + share (to[i] - from[i])) × ramp[i]; then ramp[i] ×= step[i].
void interpolate_channel(const cfloat* from, const cfloat* to, float share, cfloat* ramp,
                         const cfloat* step, size_t count, cfloat* out);

//! out[c] = Σ weights[r] × matrix[r × columns + c], for any number of rows.
void combine_rows(const float* matrix, const cfloat* weights, size_t rows, size_t columns,
                  cfloat* out);

//! Scales, and limits I and Q to ±1, for any count. Returns how many values it limited.
size_t scale_and_clip(const cfloat* in, float scale, size_t count, cfloat* out);

//! Copies any count of samples, with zero for parts that are not finite or absurdly
//! large.
void copy_finite(const cfloat* in, size_t count, cfloat* out);

} // namespace gr::mrimci
