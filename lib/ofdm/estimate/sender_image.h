// SPDX-License-Identifier: GPL-3.0-or-later
// Corrects the sender's IQ imbalance, which adds α conj(S[-k]) to each carrier S[k].
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

//! The image passes through the channel, so it can be taken out only once that is known.
class sender_image
{
public:
    explicit sender_image(const numerology& grid);

    void set(cfloat alpha) { d_alpha = alpha; }

    //! What to correlate a known symbol with, in place of `sent`, to get the channel. It
    //! stays valid until the next call.
    const band& reference(const band& sent);
    //! The factor by which the image changes a pilot. It is 1 if the mirrored carrier is
    //! no pilot, whose image then counts as noise.
    cfloat pilot_gain(size_t slot) const { return 1.0F + d_alpha * d_pilot_ratios[slot]; }
    //! Subtracts from each carrier of some symbols the image of the mirrored one's linear
    //! MMSE estimate.
    void remove(const cfloat* h, float noise_var, size_t symbols, cfloat* y);

private:
    const numerology& d_grid;
    cfloat d_alpha = 0;
    band d_pilot_ratios, d_work, d_mirrored;
};

} // namespace gr::mrimci
