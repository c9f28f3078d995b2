// SPDX-License-Identifier: GPL-3.0-or-later
// Between angles and unit phasors. Most of the receiver's angles are small, and there a
// Taylor series is several times as fast as the library.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! exp(j radians), to 1e-12.
inline cdouble precise_phasor(double radians)
{
    const double s = radians * radians;
    if (!(s < 0.16))
        return std::polar(1.0, radians);
    return {1 + s * (-1.0 / 2 +
                     s * (1.0 / 24 +
                          s * (-1.0 / 720 + s * (1.0 / 40320 - s * (1.0 / 3628800))))),
            radians * (1 + s * (-1.0 / 6 +
                                s * (1.0 / 120 +
                                     s * (-1.0 / 5040 +
                                          s * (1.0 / 362880 - s * (1.0 / 39916800))))))};
}

//! exp(j radians), to 1e-5.
inline cfloat fast_phasor(double radians)
{
    const auto angle = static_cast<float>(radians);
    const float s = angle * angle;
    if (s < 0.16F)
        return {1 + s * (-0.5F + s * (1.0F / 24)),
                angle * (1 + s * (-1.0F / 6 + s * (1.0F / 120)))};
    return s < 1000 ? std::polar(1.0F, angle) : phasor(radians);
}

//! The same angle, from -π to π.
inline double wrapped(double radians)
{
    return std::abs(radians) <= pi ? radians : std::remainder(radians, 2 * pi);
}

//! arg(value), to 1e-5.
inline float angle_of(cfloat value)
{
    if (!(std::abs(value.imag()) < 0.35F * value.real()))
        return std::arg(value);
    const float tangent = value.imag() / value.real();
    const float s = tangent * tangent;
    return tangent * (1 + s * (-1.0F / 3 + s * (1.0F / 5 - s * (1.0F / 7))));
}

} // namespace gr::mrimci
