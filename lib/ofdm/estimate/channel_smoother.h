// SPDX-License-Identifier: GPL-3.0-or-later
// Removes the noise that no channel of limited delay spread could have caused.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

//! A least-squares estimate of the channel from training, centred on delay zero. It has
//! one band for each port.
struct channel_snapshot {
    explicit channel_snapshot(size_t size) : response(size), fit(size) {}

    band response;    //!< zero on carriers that it does not observe
    band fit;         //!< after smoothing
    float weight = 1; //!< its noise variance is that of a carrier over this
    double time = 0;  //!< in symbols
    double phase = 0; //!< common to all carriers, and taken out of the response
};

/*!
 * Reduced-rank least squares. The responses are expanded in orthonormal functions of the
 * carrier, of which the first K span the delays nearest zero, fractional ones included,
 * however the carriers are laid out. Mallows' Cp chooses K from the data.
 */
class channel_smoother
{
public:
    //! \param observed for each port, a band that is zero where it has no training
    //! \param delays the width of the range of delays that a channel may fill, in samples
    channel_smoother(const numerology& grid, const std::vector<band>& observed,
                     size_t delays);

    //! Expands the snapshots. Returns the noise variance of one carrier in one symbol,
    //! which is what the functions cannot hold. The other calls refer to this one.
    float analyse(const channel_snapshot* snapshots, size_t count);

    //! For a channel that holds still: the fit to the snapshots' mean.
    void smooth_mean(band& fit);
    //! Of the snapshots about that fit, less what noise explains, over their power. Zero
    //! unless it is significant.
    float relative_change(const channel_snapshot* snapshots) const;
    //! For a channel that moves: the fit to each snapshot.
    void smooth_each(channel_snapshot* snapshots);
    //! The share of its input's noise that stays in the latest fit.
    float noise_gain() const;

private:
    //! Wide bands are split, so that the work per carrier stays bounded.
    struct tile {
        size_t first, size; //!< in the bands
        size_t functions;
        size_t columns; //!< functions, rounded up to whole vectors
        size_t first_coefficient;
        std::vector<float> analysis, synthesis;
        size_t order = 0; //!< the functions in use
    };

    template <class Power>
    void choose_orders(Power power, float penalty);
    void synthesise(const band& coefficients, band& fit) const;

    std::vector<tile> d_tiles;
    size_t d_tiles_per_port = 0, d_observed = 0, d_noise_dimensions = 0;

    size_t d_count = 0;
    float d_noise = 0, d_weight = 0;
    std::vector<band> d_coefficients;
    band d_mean;
};

} // namespace gr::mrimci
