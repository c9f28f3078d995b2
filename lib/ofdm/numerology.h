// SPDX-License-Identifier: GPL-3.0-or-later
// FFT size, prefix and carrier layout, and the known symbols that follow from them.
#pragma once

#include "support/numeric.h"

#include <array>
#include <string>

namespace gr::mrimci {

/*!
 * One OFDM symbol's carriers, from the lowest in use to the highest. Unused carriers
 * between them keep their place, and padding rounds the size up to whole vectors.
 */
using band = aligned_vector<cfloat>;

struct numerology {
    //! Carriers count from DC. With both lists empty, the default layout is used.
    numerology(int fft_len, int cp_len, std::vector<int> data, std::vector<int> pilots);

    size_t fft, prefix;
    std::vector<int> data_carriers, pilot_carriers; //!< rising

    int lowest;                                    //!< the carrier at the start of a band
    size_t span;                                   //!< up to the highest carrier
    size_t band_size;                              //!< with padding
    std::vector<uint32_t> data_slots, pilot_slots; //!< positions in a band

    band training;                //!< unit QPSK on every carrier in use
    std::array<band, 2> preamble; //!< its even and its odd carriers, at twice the power
    size_t header_symbols;

    size_t symbol() const { return fft + prefix; }
    size_t active() const { return data_slots.size() + pilot_slots.size(); }
    size_t known_symbols() const { return 2 + header_symbols; }
    //! Where a band starts among all carriers, counted from -fft/2.
    size_t centred_start() const
    {
        return static_cast<size_t>(lowest + static_cast<ptrdiff_t>(fft / 2));
    }

    //! Where carrier -k lies, if carrier k is at `slot`. That may be outside the band.
    ptrdiff_t mirror_slot(size_t slot) const
    {
        return -2 * ptrdiff_t{lowest} - static_cast<ptrdiff_t>(slot);
    }

    //! Spells out everything that both ends must agree on.
    std::string name() const;
};

//! Pilots are the training values times this sign.
float pilot_sign(size_t payload_symbol);

//! Where the symbols of a frame lie: preamble, header, then segments of payload, each
//! followed by training. With several ports, training also comes before the first.
struct frame_shape {
    static constexpr size_t longest_segment = 16;

    size_t known_symbols;
    size_t payload_symbols;
    size_t segment = longest_segment; //!< a power of two
    size_t ports = 1;

    //! Two ports share each training symbol.
    size_t training_symbols() const { return ceil_div(ports, 2); }
    size_t segments() const { return ceil_div(payload_symbols, segment); }
    size_t payload_position(size_t index) const
    {
        return known_symbols + index +
               ((index >> __builtin_ctzl(segment)) + (ports > 1 ? 1 : 0)) *
                   training_symbols();
    }
    size_t symbols() const
    {
        return payload_position(payload_symbols - 1) + 1 + training_symbols();
    }
    //! Of the training before segment `index`, or at the end for index = segments().
    size_t training_position(size_t index) const
    {
        return std::min(payload_position(index * segment), symbols()) -
               training_symbols();
    }
};

} // namespace gr::mrimci
