// SPDX-License-Identifier: GPL-3.0-or-later
// The simulated channel's vector operations that VOLK lacks. They take any count, and
// give each sample the same value wherever it lies in a call.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! They read up to a multiple of this many samples.
constexpr size_t channel_step = vector_bytes / sizeof(float);

//! At sample i of a call, tap k is values[k] + (elapsed + i) slopes[k].
struct delay_line_taps {
    const cfloat* values;
    const cfloat* slopes; //!< null if they hold still
    size_t length, spacing, elapsed;
};

//! Adds tap 0 × in[i] + tap 1 × in[i - spacing] + ... to out[i], so it reads before `in`.
void add_convolution(const cfloat* in, const delay_line_taps& taps, size_t count,
                     cfloat* out);

//! What Rapp's amplifier adds to x: x (1 + (|x|² / saturation)^p)^(-1 / 2p) - x. It also
//! writes up to a multiple of channel_step.
void rapp_distortion(const cfloat* in, float saturation, float p, size_t count,
                     cfloat* out);

} // namespace gr::mrimci
