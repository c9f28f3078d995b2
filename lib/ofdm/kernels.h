// Fused vector operations that VOLK lacks. Unless stated, counts are multiples of 16.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! out[i] = exp(j (phase + i step))
void make_ramp(double phase, double step, size_t count, cfloat* out);

//! A rotation that a short ramp describes: it starts at `turn`, and each repeat of the
//! ramp is `leap` further on.
struct rotation {
    const cfloat* ramp;
    size_t length;
    cdouble turn, leap;
};

//! out[i] = (in[i] - offset) × rotation[i], for any count.
void derotate(const cfloat* in, const cfloat& offset, const rotation& by, size_t count,
              cfloat* out);

//! sum[i] += a[i] × conj(b[i]) × weight
void add_correlation(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                     cfloat* sum);

//! In symbol s, carrier i is (from[i] + share (to[i] - from[i])) × ramp[i] × step[i]^s,
//! with share = first_share + s × share_step.
struct channel_line {
    const cfloat *from, *to, *ramp, *step;
    float first_share, share_step;
};

//! Writes `count` carriers for each symbol, times that symbol's turn.
void interpolate_channel(const channel_line& line, const cfloat* turns, size_t count,
                         size_t symbols, cfloat* out);

//! Padded with zeros to whole vectors. Offsets count floats.
struct pilot_list {
    static constexpr size_t multiple = vector_bytes / sizeof(float);
    std::vector<int32_t> offsets;
    std::vector<cfloat> values;
};

//! Adds to each symbol's sum its pilots, times the conjugate of what the line predicts.
//! Returns the power of all those predictions.
float correlate_pilots(const channel_line& line, const pilot_list& pilots,
                       const cfloat* carriers, size_t count, size_t symbols,
                       cfloat* sums);

//! out[c] = Σ weights[r] × matrix[r × columns + c], for any number of rows.
void combine_rows(const float* matrix, const cfloat* weights, size_t rows, size_t columns,
                  cfloat* out);

//! Scales, and limits I and Q to ±1, for any count. Returns how many values it limited.
size_t scale_and_clip(const cfloat* in, float scale, size_t count, cfloat* out);

//! Copies any count of samples, with zero for parts that are not finite or absurdly
//! large.
void copy_finite(const cfloat* in, size_t count, cfloat* out);

} // namespace gr::mrimci
