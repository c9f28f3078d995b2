// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/mirror_fading.h"

namespace gr::mrimci {

void pass_mirror_channel(const space_time_scheme& scheme, const cfloat* signals,
                         const uint8_t* states, size_t count, double noise_var,
                         random_source& random, cfloat* y, cfloat* h)
{
    const size_t receivers = scheme.receive_antennas();
    const size_t antennas = scheme.antennas();
    const size_t mirror_states = scheme.states();
    const size_t slots = scheme.slots();
    random.gaussian(1, count * receivers * antennas * mirror_states, h);
    random.gaussian(noise_var, count * receivers * slots, y);
    for (size_t block = 0; block < count;
         ++block, signals += slots * antennas, states += slots)
        for (size_t receiver = 0; receiver < receivers;
             ++receiver, h += antennas * mirror_states)
            for (size_t slot = 0; slot < slots; ++slot, ++y)
                for (size_t antenna = 0; antenna < antennas; ++antenna)
                    *y += h[antenna * mirror_states + states[slot] % mirror_states] *
                          signals[slot * antennas + antenna];
}

} // namespace gr::mrimci
