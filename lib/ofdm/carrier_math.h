// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on whole bands. Bands are aligned, so VOLK always takes the same path.
#pragma once

#include "ofdm/kernels.h"
#include "ofdm/numerology.h"

namespace gr::mrimci {

//! Σ a × conj(b)
inline cfloat correlate(const band& a, const band& b)
{
    return correlate(a.data(), b.data(), a.size());
}
inline float energy(const band& a) { return energy(a.data(), a.size()); }
inline float strongest_carrier(const band& a) { return peak_power(a.data(), a.size()); }

//! `out` may be one of the inputs.
void multiply(const band& a, const band& b, band& out);
void multiply_conjugate(const band& a, const band& b, band& out);
void scale(band& values, cfloat factor);

//! exp(j × slope × carrier) for each carrier, repeated if `out` holds several bands.
void carrier_ramp(const numerology& grid, double slope, band& out);

//! The phase slope per carrier of a path that is `delay` samples late.
inline double slope_of_delay(const numerology& grid, double delay)
{
    return -2 * pi * delay / static_cast<double>(grid.fft);
}

} // namespace gr::mrimci
