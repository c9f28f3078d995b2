// The channel's power by delay, and where that puts the FFT window.
#pragma once

#include "ofdm/fft.h"

namespace gr::mrimci {

class delay_profile
{
public:
    explicit delay_profile(const numerology& grid);

    void clear();
    void add(const band& response, float weight = 1);

    //! For delays 0 to fft - 1, cyclically. A flat channel of gain g peaks at |g|².
    const aligned_vector<float>& power() const { return d_power; }

    //! The sum of the weights added, by which power() is too large.
    float weight() const { return d_weight; }

    //! The delay midway between the first and the last path, within ±fft/2 of the middle
    //! of the prefix. Centring that, not the strongest path, also protects a weak first
    //! one.
    double centre() const;

private:
    const numerology& d_grid;
    fft d_transform;
    band d_taper, d_tapered;
    aligned_vector<float> d_power, d_latest;
    float d_weight = 0;
};

} // namespace gr::mrimci
