// SPDX-License-Identifier: GPL-3.0-or-later
// Data-aided estimates of the radios' faults, from the preamble and the decoded header.
#pragma once

#include "ofdm/find/header_spectrum.h"

namespace gr::mrimci {

//! Amplitudes per sample.
struct steady_tones {
    cfloat dc;      //!< the receiver's, as far as it is still in the spectrum
    cfloat leakage; //!< the sender's, on carrier 0. Zero if that carrier is in use.
};

//! `known` is what the preamble and header symbols were.
class front_end_estimator
{
public:
    explicit front_end_estimator(const numerology& grid);

    steady_tones tones(const header_spectrum& received, const std::vector<band>& known);
    // How far each radio's IQ image stands out, as a multiple of what noise does.
    float sender_image_score(const header_spectrum& received,
                             const std::vector<band>& known);
    float receiver_image_score(const cfloat* frame, const header_spectrum& received,
                               cfloat dc, const std::vector<band>& known);
    //! The largest power of any carrier in use.
    float strongest_carrier(const header_spectrum& received,
                            const std::vector<band>& known);

private:
    void channel_difference(const std::vector<band>& symbols,
                            const std::vector<cfloat>& phasors,
                            const std::vector<band>& known, band& out) const;
    float score_of_regressor(const header_spectrum& received);

    const numerology& d_grid;
    symbol_transform d_transform;
    std::vector<band> d_mirrored;
    band d_error, d_regressor, d_work;
    band d_training_ratio; //!< conj(S[-k]) / S[k] of the preamble
};

} // namespace gr::mrimci
