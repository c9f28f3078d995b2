// The sample clock's error, which tilts the phase across the carriers more and more.
#pragma once

#include "ofdm/estimate/channel_smoother.h"

namespace gr::mrimci {

class clock_drift
{
public:
    clock_drift(const numerology& grid, size_t ports);

    //! Measures the drift, in radians per carrier and symbol, and takes it out of the
    //! snapshots.
    //! \param middle the time that stays as it is
    double remove(channel_snapshot* snapshots, size_t count, double middle, double guess);

    //! Takes out the phase slope `slope + drift × (time - middle)`.
    void remove_slope(channel_snapshot* snapshots, size_t count, double middle,
                      double slope, double drift);

private:
    double measure(const channel_snapshot* snapshots, size_t count);

    const numerology& d_grid;
    band d_positions; //!< of the carriers, from -1/2 to 1/2
    band d_work;
};

} // namespace gr::mrimci
