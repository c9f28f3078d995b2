// SPDX-License-Identifier: GPL-3.0-or-later
// The vector operations of the cleaning step. Counts are multiples of 16.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! Power is watched in chunks of this many samples.
constexpr size_t power_chunk = 64;

//! The mean of |x - dc|² in each of `chunks` chunks.
void chunk_powers(const cfloat* samples, const cfloat& dc, size_t chunks, float* powers);

//! Copies any count of samples, with zero for parts that are not finite, or above 1e11,
//! whose powers would overflow. That is 50 times the range of a 32-bit integer.
void copy_finite(const cfloat* in, size_t count, cfloat* out);

//! copy_finite() and chunk_powers() in one pass, with the same results.
void copy_chunks(const cfloat* in, const cfloat& dc, size_t chunks, cfloat* out,
                 float* powers);

//! Σ x
cfloat sample_sum(const cfloat* samples, size_t count);

//! out = (x - dc) × window. The window has each value twice, for I and for Q.
void apply_window(const cfloat* samples, const cfloat& dc, const float* window,
                  size_t count, cfloat* out);

//! Sums of |bins|² over groups of eight. The count of bins is a multiple of 128.
//! Returns the largest.
float cell_powers(const cfloat* bins, size_t count, float* cells);

//! The value that `rank` of these powers exceed, to within 2%.
float ranked_power(const float* powers, size_t count, size_t rank);

//! Overlap-add: removed = tail + the windowed first half of `block`, which is taken off
//! the samples. The windowed second half is the next tail. Returns Σ |removed|².
float subtract_overlapped(const cfloat* block, const float* window, size_t hop,
                          cfloat* tail, cfloat* removed, cfloat* samples);

} // namespace gr::mrimci
