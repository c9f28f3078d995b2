// SPDX-License-Identifier: GPL-3.0-or-later
// Joint least-squares estimate of the IQ imbalance of both radios, from a whole frame.
#pragma once

#include "ofdm/find/header_spectrum.h"

namespace gr::mrimci {

struct imbalance_estimate {
    cfloat sender = 0;   //!< α: the sender makes s + α s* of s
    cfloat receiver = 0; //!< β: the receiver makes v + β v* + d of v
    cfloat dc = 0;       //!< what was left of d
};

/*!
 * With Y a symbol's spectrum, M that of the conjugated samples and D that of a constant,
 *
 *     Y[k] - β M[k] - d D[k] = H[k] (S[k] + α S*[-k]).
 *
 * Divided by the known S[k], and to first order in α, that is linear in α, β and d. Each
 * carrier's H[k] is left free, so any channel will do, and each symbol has its own gain
 * and delay.
 *
 * The two images differ only in that the receiver's rotates at twice the carrier offset.
 * Over the header a small offset hardly shows, so training symbols up to the frame's end
 * take part too.
 */
class imbalance_estimator
{
public:
    explicit imbalance_estimator(const numerology& grid);

    //! All zero if the images cannot be told from noise. With several ports, each of
    //! which has its own α, only the receiver's is estimated. \param frame from its first
    //! symbol on \param known the preamble and header symbols
    imbalance_estimate run(const cfloat* frame, const frame_shape& shape,
                           const std::vector<band>& known, double carrier_offset,
                           cfloat dc);

private:
    //! The terms of the equation above. The unknowns come first.
    enum term { sender_term, receiver_term, dc_term, received_term, terms };
    using term_bands = std::array<band, terms>;
    using gram_matrix = std::array<std::array<cdouble, terms>, terms>;

    void read(size_t position, const band& sent, term_bands& out);
    double align(term_bands& symbol, double slope, bool fit_slope);
    void add(term_bands& symbol, float weight);
    imbalance_estimate solve(bool with_sender);

    const numerology& d_grid;
    symbol_transform d_direct, d_mirrored;
    band d_constant;                   //!< D for the first symbol
    aligned_vector<float> d_positions; //!< of the carriers, from the band's middle
    band d_work, d_inverse, d_ramp;
    term_bands d_reference, d_symbol, d_other, d_sums;

    // The frame, and the normal equations so far.
    const cfloat* d_frame = nullptr;
    double d_offset = 0;
    gram_matrix d_gram{};
    double d_weight = 0, d_count = 0;
    float d_usual_residual = 0;
};

} // namespace gr::mrimci
