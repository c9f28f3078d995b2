// SPDX-License-Identifier: GPL-3.0-or-later
// Any scheme as the link sends it: an OFDM scheme on one port or as two streams, or a
// space-time scheme on each subcarrier.
#pragma once

#include "modulation/modem.h"

namespace gr::mrimci {

/*!
 * A space-time block becomes a subblock whose "carrier" slot × ports + port is what that
 * port sends in that slot. After maximum-ratio combining for each port, the metric of a
 * codeword is that of such a subblock, so the OFDM detectors and codes serve unchanged.
 *
 * If a slot's real part a leaves port p and its imaginary part b port q, the metric has
 * one more term, -2 a b Im(Σ conj(h_p) h_q). The observations then hold that imaginary
 * part as a plane for each slot and each pair p < q.
 */
struct link_scheme {
    modem_ptr scheme;
    bool space_time = false;
    size_t slots = 1;   //!< OFDM symbols that one subblock spans
    size_t ports = 1;   //!< transmit antennas
    size_t streams = 1; //!< subblocks that share a carrier
    bool coupled = false;
};

link_scheme make_link_scheme(const std::string& spec, int streams);

} // namespace gr::mrimci
