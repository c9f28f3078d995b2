// SPDX-License-Identifier: GPL-3.0-or-later
// Low-pass filters by Kaiser's window method (Oppenheim and Schafer, section 7.6).
#pragma once

#include <cstddef>
#include <vector>

namespace gr::mrimci {

//! The gain is one in the passband, and a half at `cutoff`, in cycles per sample.
std::vector<float> kaiser_low_pass(size_t length, double cutoff, double beta);

//! The gain of symmetric taps at a frequency, without their delay.
double gain_at(const std::vector<float>& taps, double cycles_per_sample);

} // namespace gr::mrimci
