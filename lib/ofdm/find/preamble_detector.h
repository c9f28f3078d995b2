// SPDX-License-Identifier: GPL-3.0-or-later
// The timing metric of Schmidl and Cox, extended to a preamble of two symbols.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

/*!
 * The first preamble symbol repeats after half its length, and the second does so with
 * the sign flipped. The metric is half the difference of their correlation
 * coefficients: near 1 in size at a preamble, at any level, and near 0 for DC or a tone,
 * which correlate alike in both. Its angle is π × the carrier offset in subcarriers.
 *
 * Positions lie step() samples apart, and each metric depends on its own samples
 * alone. No running sum carries rounding, or a strong signal, into what follows.
 */
class preamble_detector
{
public:
    explicit preamble_detector(const numerology& grid);

    size_t step() const { return d_step; }
    //! Samples that one metric reads.
    size_t reach() const { return (d_window + lag_steps + d_symbol_steps) * d_step; }
    //! Positions from the first rise of the metric to its true peak, at most.
    size_t rise() const { return d_window + d_symbol_steps; }
    //! Noise alone passes this squared metric at about one position in 2,000.
    float threshold() const { return 7.5F / static_cast<float>(2 * d_window * d_step); }

    //! Reads (count - 1) × step() + reach() samples.
    void compute(const cfloat* samples, size_t count, cfloat* metrics);

    static constexpr size_t lag_steps = 4;

private:
    size_t d_step;
    size_t d_window;
    size_t d_symbol_steps;
    aligned_vector<float> d_scratch;
};

} // namespace gr::mrimci
