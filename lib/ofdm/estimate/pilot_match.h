// SPDX-License-Identifier: GPL-3.0-or-later
// Compares received pilots with those that a model of the channel expects.
#pragma once

#include "ofdm/kernels.h"

namespace gr::mrimci {

//! The pilots of up to 16 symbols. Each has a row of `stride` values, and one of weights.
struct pilot_rows {
    static constexpr size_t max_symbols = 16;
    const cfloat* received;
    const float* signs;   //!< by which each symbol's values must yet be multiplied
    const float* weights; //!< null if all are 1
    size_t stride, pilots, symbols;
};

//! In symbol s, pilot p is drift[p][s] × Σ_r weights[s][r] gains[p][r], as channel_model.
struct pilot_model {
    const cfloat* gains;
    size_t row_count;
    const std::array<float, channel_model::max_rows>* weights;
    const cfloat* drift; //!< max_symbols for each pilot
};

struct pilot_matches {
    //! Σ weight × received × conj(expected)
    std::array<cfloat, pilot_rows::max_symbols> correlations;
    //! Σ weight × (|received|² + |expected|²)
    std::array<float, pilot_rows::max_symbols> energies;
};

//! For each symbol. Returns Σ weight × |expected|² over all.
float match_pilots(const pilot_rows& in, const pilot_model& model,
                   pilot_matches& matches);

} // namespace gr::mrimci
