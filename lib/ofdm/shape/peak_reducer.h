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
 * Repeated clipping and filtering (Armstrong 2002). The symbol is clipped, and what was
 * cut off is subtracted from the carriers in use. No other carrier changes, so the
 * spectrum keeps its skirts. Peaks grow back after each round, so more than the excess is
 * subtracted. The four rounds sample the symbol a quarter of a sample apart, which finds
 * the peaks as oversampling would, at a fraction of its cost.
 */
class peak_reducer
{
public:
    //! \param carrier_power in the payload symbols, to which the PAPR refers
    peak_reducer(const numerology& grid, double papr_db, double carrier_power);

    //! Clipping shrinks the signal by `kept` / `sent`.
    struct energies {
        double kept = 0, sent = 0;
    };

    //! A known symbol is clipped relative to its own power, and its empty carriers stay
    //! empty. Those of a shared one are another port's.
    enum symbol_kind { payload, known, shared };

    //! Adds to `sums`.
    void reduce(const band& sent, symbol_kind kind, band& out, energies& sums);

private:
    const numerology& d_grid;
    float d_payload_energy;
    float d_clip_power, d_max_distortion; //!< relative to a symbol's energy
    fft d_inverse, d_forward;
    std::array<band, 4> d_ramps;           //!< to the next round's sampling times
    aligned_vector<float> d_in_use, d_lit; //!< 1 or 0, twice for each carrier
};

} // namespace gr::mrimci
