// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/shape/low_pass.h"

#include "support/numeric.h"

namespace gr::mrimci {
namespace {

//! By its power series, as not every standard library has it.
double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

} // namespace

std::vector<float> kaiser_low_pass(size_t length, double cutoff, double beta)
{
    const double middle = static_cast<double>(length - 1) / 2;
    std::vector<float> taps(length);
    for (size_t i = 0; i < length; ++i) {
        const double time = static_cast<double>(i) - middle;
        const double ideal =
            time == 0 ? 2 * cutoff : std::sin(2 * pi * cutoff * time) / (pi * time);
        const double window = bessel_i0(beta * std::sqrt(1 - std::pow(time / middle, 2)));
        taps[i] = static_cast<float>(ideal * window / bessel_i0(beta));
    }
    return taps;
}

double gain_at(const std::vector<float>& taps, double cycles_per_sample)
{
    const double middle = static_cast<double>(taps.size() - 1) / 2;
    double gain = 0;
    for (size_t i = 0; i < taps.size(); ++i)
        gain += taps[i] *
                std::cos(2 * pi * cycles_per_sample * (static_cast<double>(i) - middle));
    return gain;
}

} // namespace gr::mrimci
