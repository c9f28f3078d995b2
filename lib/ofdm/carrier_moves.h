// SPDX-License-Identifier: GPL-3.0-or-later
// Copies data carriers between bands and planes, as carrier_map lays them out.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! Neighbouring carriers, from a slot of a band to place `first` of the symbol's share of
//! a plane.
struct carrier_move {
    static constexpr uint32_t longest = 8;
    uint32_t slot, count, plane, first;
};
struct carrier_moves {
    std::vector<carrier_move> all;
    size_t per_symbol; //!< places in each plane
};
carrier_moves moves_for(const std::vector<uint32_t>& data_slots, size_t planes,
                        size_t per_symbol);

//! From one symbol's share of planes that are `stride` apart.
void move_to_band(const carrier_moves& moves, const cfloat* planes, size_t stride,
                  cfloat* band);

//! Of symbols whose bands lie `step` values apart.
struct received_bands {
    const cfloat *y, *h;
    size_t step, symbols;
};
//! To planes that are `stride` apart.
void move_to_planes(const carrier_moves& moves, const received_bands& in, size_t stride,
                    cfloat* y_planes, cfloat* h_planes);

} // namespace gr::mrimci
