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

//! out[k] = conj(in[-k]), the spectrum of the conjugated signal. `out` is another band.
void mirror(const numerology& grid, const band& in, band& out);

//! exp(j × slope × carrier) for each carrier, repeated if `out` holds several bands.
void carrier_ramp(const numerology& grid, double slope, band& out);

//! The phase slope per carrier of a path that is `delay` samples late.
inline double slope_of_delay(const numerology& grid, double delay)
{
    return -2 * pi * delay / static_cast<double>(grid.fft);
}

//! The least-squares slope of the phase of a × conj(b) across the band, for small angles,
//! from their product_moments().
struct phase_slope {
    explicit phase_slope(const std::array<cfloat, 3>& moments)
        : size(std::sqrt(std::norm(cdouble(moments[0]))) + 1e-70),
          common(cdouble(moments[0]) / size)
    {
        const cdouble mean = cdouble(moments[1]) * std::conj(common) / size;
        covariance = size * mean.imag();
        variance = std::abs((cdouble(moments[2]) * std::conj(common)).real() -
                            size * (mean * mean).real());
    }

    double slope() const { return covariance / (variance + 1e-70); }

    double size;
    cdouble common;              //!< the phase that all carriers share
    double covariance, variance; //!< the slope is their ratio
};

} // namespace gr::mrimci
