// SPDX-License-Identifier: GPL-3.0-or-later
// Crest-factor reduction, one OFDM symbol at a time.
#pragma once

#include "ofdm/fft.h"

namespace gr::mrimci {

//! The PAPR that can be asked for: the power that 1 sample in 10,000 exceeds, in dB above
//! the mean. At the largest, next to nothing is clipped.
constexpr double min_papr_db = 4, max_papr_db = 12;

//! The mean power of the distortion at that PAPR, in dB relative to the signal.
double distortion_db_at(double papr_db);

/*!
 * Repeated clipping and filtering (Armstrong 2002). The symbol is clipped at twice the
 * sample rate, and what was cut off is subtracted from the carriers in use. No other
 * carrier changes, so the spectrum keeps its skirts. Peaks grow back after each round,
 * so more than the excess is subtracted, and the second round looks between the samples
 * of the other two.
 */
class peak_reducer
{
public:
    peak_reducer(const numerology& grid, double papr_db);

    //! Clipping shrinks the signal by `kept` / `sent`.
    struct energies {
        double kept = 0, sent = 0;
    };

    //! A known symbol is clipped relative to its own power, and its empty carriers, which
    //! may be another port's, stay empty. Adds to `sums`.
    void reduce(const band& sent, bool known, band& out, energies& sums);

private:
    const numerology& d_grid;
    float d_clip_power, d_max_distortion; //!< relative to a symbol's energy
    fft d_inverse, d_forward;
    std::array<band, 3> d_ramps; //!< to the next round's sampling times
    aligned_vector<float> d_in_use, d_weights;
};

} // namespace gr::mrimci
