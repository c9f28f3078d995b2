// SPDX-License-Identifier: GPL-3.0-or-later
// Data-aided estimates of DC and IQ imbalance, from the preamble and the decoded header.
#pragma once

#include "ofdm/find/header_spectrum.h"

namespace gr::mrimci {

//! What the first symbols of a frame were, and the common phase with which each arrived.
struct known_header {
    const std::vector<band>& symbols;
    const std::vector<cfloat>& phasors;
};

class front_end_estimator
{
public:
    explicit front_end_estimator(const numerology& grid);

    //! The DC that is still in the spectrum.
    cfloat residual_dc(const header_spectrum& received, const known_header& known);
    //! The factor β in y = x + β x*, or zero if it cannot be told from noise.
    cfloat image(const cfloat* frame, const header_spectrum& received, cfloat dc,
                 const known_header& known);
    //! The largest power of any carrier, that of the transmitter's leakage included.
    float strongest_carrier(const header_spectrum& received, const known_header& known);

private:
    void channel_difference(const std::vector<band>& symbols, const known_header& known,
                            band& out) const;

    const numerology& d_grid;
    symbol_transform d_transform;
    aligned_vector<cfloat> d_ones;
    std::vector<band> d_mirrored;
    band d_error, d_regressor;
};

} // namespace gr::mrimci
