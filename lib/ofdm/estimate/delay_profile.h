// SPDX-License-Identifier: GPL-3.0-or-later
// The channel's power by delay, and where that puts the FFT window.
#pragma once

#include "ofdm/fft.h"

namespace gr::mrimci {

struct window_placement {
    //! The delay midway between the first and the last path.
    double centre;
    //! By how many samples the window should come later.
    ptrdiff_t shift;
    //! Whether the paths fit into the prefix with room to spare.
    bool has_margin;
};

class delay_profile
{
public:
    explicit delay_profile(const numerology& grid);

    void clear();
    //! Adds the inverse transform of one band.
    void add(const cfloat* response, float weight = 1);

    //! For delays 0 to fft - 1, cyclically. A flat channel of gain g peaks at |g|².
    const aligned_vector<float>& power() const { return d_power; }
    //! The sum of the weights added, by which power() is too large.
    float weight() const { return d_weight; }

    //! Puts the paths in the middle of the prefix, which also protects a weak first one.
    //! If they do not fit, it minimises the interference between symbols.
    //! \param range how far from the middle of the prefix the strongest path may lie
    //! \param notched the share of the carriers that are missing from the responses
    window_placement place_window(size_t range, float notched = 0);

private:
    float at(int delay) const;
    int min_interference(int first, int last, float threshold) const;

    const numerology& d_grid;
    fft d_transform;
    band d_taper, d_tapered;
    aligned_vector<float> d_power, d_latest;
    float d_weight = 0, d_squared_weights = 0;
};

} // namespace gr::mrimci
