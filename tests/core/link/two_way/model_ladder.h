// SPDX-License-Identifier: GPL-3.0-or-later
// A ladder without a modem, for tests of the protocol and of the adaptation.
#pragma once

#include "link/two_way/rung_chooser.h"

#include <cmath>

namespace gr::mrimci::testing {

//! Rungs 1.5 dB apart, each 2 dB from Shannon's limit, with 1.2 Mcarrier/s.
inline std::vector<rung_model> model_ladder(double spread_db = 0.7)
{
    std::vector<rung_model> ladder;
    for (int rung = 0; rung < 18; ++rung) {
        const double threshold_db = 1.5 * rung - 2;
        const double bytes_per_second =
            1.2e6 / 8 * std::log2(1 + std::pow(10, (threshold_db - 2) / 10));
        ladder.push_back(
            {threshold_db, spread_db,
             std::max<size_t>(1200, static_cast<size_t>(0.005 * bytes_per_second)),
             [=](size_t size) {
                 return 0.0005 + static_cast<double>(size) / bytes_per_second;
             }});
    }
    return ladder;
}

} // namespace gr::mrimci::testing
