// SPDX-License-Identifier: GPL-3.0-or-later
// A channel in the frequency domain: one gain per subcarrier, antenna and port.
#pragma once

#include "ofdm/fft.h"
#include "simulation/fading_paths.h"

#include <memory>

namespace gr::mrimci {

//! How the subblocks of a frame fill OFDM symbols.
struct frame_layout {
    size_t subblocks;
    size_t subblock_size;
    size_t slots = 1; //!< OFDM symbols that a subblock lasts, with one gain for all
};

/*!
 * Where neighbouring carriers fade together, a subblock is spread over the band as by
 * the link's block interleaver. Frames fade independently, and share no OFDM symbol.
 * For one thread at a time.
 */
class carrier_channel
{
public:
    carrier_channel(const channel_spec& channel, const frame_layout& layout);

    //! Writes h[antenna][port][carrier of the subblock][frame][subblock].
    void draw(random_source& random, size_t frames, cfloat* h);

private:
    void draw_independent(random_source& random, size_t count, cfloat* h) const;
    //! The gains of all carriers in one OFDM symbol, for one antenna and port.
    const cfloat* response(random_source& random, size_t pair);

    const channel_spec& d_channel;
    frame_layout d_layout;
    size_t d_carriers;
    fading_paths d_fading;
    std::unique_ptr<fft> d_transform;
    std::vector<cfloat> d_delays; //!< exp(-j 2 pi f delay), [path][carrier]
    std::vector<cfloat> d_response;

    // Of the current OFDM symbol.
    const cfloat* d_gains = nullptr;
    size_t d_first_carrier = 0;
};

} // namespace gr::mrimci
