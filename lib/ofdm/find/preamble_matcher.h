// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the whole part of the carrier offset, and tells our preamble from anything else.
#pragma once

#include "ofdm/numerology.h"

namespace gr::mrimci {

/*!
 * Differential correlation across carriers, after Schmidl and Cox. The product of two
 * neighbouring carriers of a symbol depends little on timing or channel. With d the
 * received products and t the known ones, an offset scores |Σ d t*|² / Σ |d|².
 *
 * Anything but the preamble scores 1 on average, whatever its spectrum. The preamble
 * scores up to pairs().
 */
class preamble_matcher
{
public:
    struct match {
        int shift = 0; //!< in carriers, and even
        float score = 0;
        float balance = 0; //!< the weaker symbol's score over the stronger's
    };

    //! \param max_offset the largest carrier offset to search, in subcarriers
    preamble_matcher(const numerology& grid, double max_offset, size_t antennas);

    size_t pairs() const { return d_pairs[0] + d_pairs[1]; }

    //! Takes the FFT of preamble symbol 0 or 1.
    void set_symbol(size_t antenna, int symbol, const cfloat* bins);
    match best_match();

    //! Of the latest match: an antenna's own score, and its carriers of both symbols.
    float score(size_t antenna) const;
    const cfloat* carriers(size_t antenna) const;

private:
    match match_at(const band& spectrum, size_t trial) const;

    const numerology& d_grid;
    int d_widest_shift;
    size_t d_lag; //!< between the carriers of a pair
    std::array<size_t, 2> d_pairs{};
    band d_known_products;
    std::vector<band> d_spectra;              //!< wide enough for every shift searched
    std::vector<std::vector<float>> d_scores; //!< by antenna and shift
    size_t d_best = 0;
};

} // namespace gr::mrimci
