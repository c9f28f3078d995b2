// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the sampling frequency offset by least squares. It moves the FFT window, so
// the slope of the phase across the carriers grows with every symbol.
#pragma once

#include "ofdm/estimate/channel_smoother.h"

namespace gr::mrimci {

class clock_drift
{
public:
    clock_drift(const numerology& grid, size_t ports);

    //! Measures the drift, in radians per carrier and symbol, and takes it out of the
    //! snapshots, along with a `slope` that is known.
    //! \param middle the time at which the drift has no effect
    double remove(channel_snapshot* snapshots, size_t count, double middle, double slope,
                  double guess);

    //! Takes out the phase slope `slope + drift × (time - middle)`.
    void remove_slope(channel_snapshot* snapshots, size_t count, double middle,
                      double slope, double drift);

private:
    double from_neighbours(const channel_snapshot* snapshots, size_t count);
    double from_mean(const channel_snapshot* snapshots, size_t count);

    const numerology& d_grid;
    aligned_vector<float> d_positions; //!< of the carriers, from -1/2 to 1/2
    std::vector<cfloat> d_alignments;  //!< that align each snapshot with the first
    band d_mean;
};

} // namespace gr::mrimci
