// Removes the noise that no channel of limited delay spread could have caused.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

//! A noisy look at the channel, centred on delay zero.
struct channel_snapshot {
    band response;
    float weight = 1; //!< symbols averaged into it
    double time = 0;  //!< in symbols
};

/*!
 * Expands snapshots in an orthonormal basis ordered by delay: the first K functions span
 * the delays nearest zero, fractional ones included, however the carriers are laid out.
 * K is chosen from the data. The snapshots are then drawn towards their mean, as far as
 * their differences look like noise: wholly for a static channel, not at all for a
 * fast one at high SNR.
 */
class channel_smoother
{
public:
    explicit channel_smoother(const numerology& grid);

    //! Smooths in place. Returns the noise variance of one carrier in one symbol.
    float smooth(channel_snapshot* snapshots, size_t count);

private:
    //! Wide bands are split, so that the work per carrier stays bounded.
    struct tile {
        size_t first, size; //!< in the band
        size_t order;       //!< basis functions
        size_t columns;     //!< order, rounded up to whole vectors
        size_t first_coefficient;
        std::vector<float> by_function, by_carrier;
    };

    float analyse(const channel_snapshot* snapshots, size_t count);
    size_t choose_order(const tile& part, float noise) const;

    std::vector<tile> d_tiles;
    size_t d_coefficient_count = 0;
    size_t d_noise_dimensions = 0;
    std::vector<band> d_coefficients;
    band d_mean;
    std::vector<size_t> d_orders;
};

} // namespace gr::mrimci
