// SPDX-License-Identifier: GPL-3.0-or-later
// What each transmit port sends that the receiver knows.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

/*!
 * Payload values have unit mean power on every port. A value that one port sends alone,
 * such as a pilot, has the power of all of them together.
 */
struct port_plan {
    port_plan(const numerology& grid, size_t port_count);

    size_t ports;
    //! For each port, its share of a training symbol. Two ports take turns on the
    //! carriers, and port p sends in training symbol p / 2.
    std::vector<band> training;
    //! Every port sends the preamble and the header, times this cyclic delay.
    std::vector<band> header_delay;

    struct pilot {
        uint32_t slot, port;
        cfloat value; //!< before pilot_sign()
    };
    std::vector<pilot> pilots;
};

} // namespace gr::mrimci
