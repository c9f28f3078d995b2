// SPDX-License-Identifier: GPL-3.0-or-later
// The digital half of an LO offset, for a device that has none.
#pragma once

#include <gnuradio/blocks/rotator.h>

#include <vector>

namespace gr::mrimci {

class frequency_shifter
{
public:
    //! \param cycles by which each sample turns further than the last
    frequency_shifter(double cycles, size_t channels) : d_rotators(channels)
    {
        for (gr::blocks::rotator& rotator : d_rotators)
            rotator.set_phase_incr(gr_complex(std::polar(1.0, 2 * M_PI * cycles)));
    }

    void shift(size_t channel, gr_complex* samples, size_t count)
    {
        d_rotators[channel].rotateN(samples, samples, static_cast<int>(count));
    }

private:
    std::vector<gr::blocks::rotator> d_rotators;
};

} // namespace gr::mrimci
