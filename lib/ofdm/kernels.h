// SPDX-License-Identifier: GPL-3.0-or-later
// Fused vector operations that VOLK lacks. Unless stated, counts are multiples of 16.
#pragma once

#include "support/numeric.h"

#include <array>

namespace gr::mrimci {

//! out[i] = exp(j (phase + i step))
void make_ramp(double phase, double step, size_t count, cfloat* out);

//! A rotation that a short ramp describes: repeat r of the ramp is multiplied by
//! start × stride^r.
struct rotation {
    const cfloat* ramp;
    size_t length;
    cdouble start, stride;
};

//! With x = in[i] - dc, out[i] = (x - image × conj(x)) × rotation[i], for any count.
void derotate(const cfloat* in, const cfloat& dc, const cfloat& image, const rotation& by,
              size_t count, cfloat* out);

//! sum[i] += a[i] × weight
void add_scaled(const cfloat* a, cfloat weight, size_t count, cfloat* sum);

//! sum[i] += a[i] × conj(b[i]) × weight
void add_correlation(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                     cfloat* sum);

//! With d = x[i + lag] × conj(x[i]): Σ d × conj(known[i]) and Σ |d × known[i]|², over
//! even and over odd i.
struct product_sums {
    std::array<cfloat, 2> match;
    std::array<float, 2> power;
};
product_sums correlate_products(const cfloat* x, size_t lag, const cfloat* known,
                                size_t count);

//! In symbol s, carrier i is phasors[s] × ramp[i] × step[i]^s × Σ_r weights[s][r]
//! rows[r][i]. A single row has no weights.
struct channel_model {
    static constexpr size_t max_rows = 8;
    std::array<const cfloat*, max_rows> rows;
    size_t row_count;
    const std::array<float, max_rows>* weights;
    const cfloat *ramp, *step, *phasors;
};

//! Writes `count` carriers for each symbol.
void interpolate_channel(const channel_model& model, size_t count, size_t symbols,
                         cfloat* out);

//! Σ min(values[i], cap) × weights[i]
float capped_sum(const float* values, float cap, const float* weights, size_t count);

//! sum[i] += |a[i] - b[i]|² × weight
void add_squared_error(const cfloat* a, const cfloat* b, float weight, size_t count,
                       float* sum);

//! out[c] = Σ weights[r] × matrix[r × columns + c], for any number of rows.
void combine_rows(const float* matrix, const cfloat* weights, size_t rows, size_t columns,
                  cfloat* out);

// These three and rotate() are VOLK's own: see volk_kernels.cc.
//! Σ a × conj(b)
cfloat correlate(const cfloat* a, const cfloat* b, size_t count);
//! Σ |a|²
float energy(const cfloat* a, size_t count);
//! The largest |a|².
float peak_power(const cfloat* a, size_t count);

//! With p = a × conj(b): Σ p, Σ p × x and Σ p × x².
std::array<cfloat, 3> product_moments(const cfloat* a, const cfloat* b, const float* x,
                                      size_t count);

//! values[i] ×= exp(j (phase + i step))
void rotate(double phase, double step, size_t count, cfloat* values);

//! out[i] = conj(in[count - 1 - i]), for any count.
void reverse_conjugate(const cfloat* in, size_t count, cfloat* out);

//! out = y × conj(h) / (|h|² + noise_var), the linear MMSE estimate of what was sent.
void equalize(const cfloat* y, const cfloat* h, float noise_var, size_t count,
              cfloat* out);

//! y = (y - factor × h × x) × gain
void cancel(const cfloat* h, const cfloat* x, cfloat factor, float gain, size_t count,
            cfloat* y);

//! Scales, and limits I and Q to ±1, for any count. Returns how many values it limited.
size_t scale_and_clip(const cfloat* in, float scale, size_t count, cfloat* out);

} // namespace gr::mrimci
