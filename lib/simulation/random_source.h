// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded random bits and Gaussian noise, fast enough not to slow a simulation down.
#pragma once

#include "support/numeric.h"

#include <array>

namespace gr::mrimci {

//! Sixteen xoshiro128++ generators side by side, whatever the width of a vector.
class random_source
{
public:
    static constexpr size_t generators = 16;

    explicit random_source(uint64_t seed);

    uint64_t word() { return mixed_bits(d_counter++); }
    //! From 0 to just below 1.
    double uniform() { return static_cast<double>(word() >> 11) * 0x1p-53; }
    cfloat phasor() { return mrimci::phasor(2 * pi * uniform()); }
    //! One bit per byte.
    void bits(size_t count, uint8_t* out);
    //! Circular complex Gaussians.
    void gaussian(double variance, size_t count, cfloat* out);
    void add_gaussian(double variance, size_t count, cfloat* values);

private:
    uint64_t d_counter;
    std::array<uint32_t, 4 * generators> d_state{};
};

} // namespace gr::mrimci
