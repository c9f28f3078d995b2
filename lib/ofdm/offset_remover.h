// SPDX-License-Identifier: GPL-3.0-or-later
// Corrects the errors of a radio's front end, once they have been estimated.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

//! What must be taken out of the samples.
struct front_end_error {
    double carrier_offset = 0; //!< in subcarriers
    cfloat dc = 0;
    cfloat image = 0; //!< IQ imbalance: the samples are x + image × conj(x)
};

//! What a frame's header shows of the two radios. Powers are per sample.
struct header_findings {
    double carrier_offset = 0; //!< in subcarriers
    cfloat dc = 0;
    float carrier_power = 0; //!< of the strongest carrier
    float leakage_power = 0; //!< of the sender's LO
    float noise_power = 0;   //!< within one carrier
    bool imbalanced = false; //!< whether either radio may have an IQ image
};

//! Removes DC, IQ imbalance and the carrier offset from a run of samples.
class offset_remover
{
public:
    explicit offset_remover(const numerology& grid) : d_ramp(grid.fft, 1) {}

    void set(const front_end_error& error);
    //! The phase is zero `position` samples before `in`.
    void apply(const cfloat* in, ptrdiff_t position, size_t count, cfloat* out) const;

private:
    front_end_error d_error;
    double d_step = 0;
    aligned_vector<cfloat> d_ramp;
};

} // namespace gr::mrimci
