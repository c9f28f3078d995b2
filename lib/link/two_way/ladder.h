// SPDX-License-Identifier: GPL-3.0-or-later
// The schemes and codes that a two-way station picks from, and the size of their frames.
#pragma once

#include <gnuradio/mrimci/link/link_settings.h>

#include "link/two_way/rung_chooser.h"

namespace gr::mrimci {

//! The default rungs, with the FFT, prefix, carriers and training of `like`.
std::vector<link_settings> default_ladder(const link_settings& like = {});

struct ladder_rung {
    link_settings settings;
    std::string scheme, code; //!< spelled in full
    rung_model model;
};

//! No settings mean the default ladder. Throws if one receiver cannot follow them all.
std::vector<ladder_rung> make_ladder(const std::vector<link_settings>& settings,
                                     double sample_rate);

std::vector<link_settings> settings_of(const std::vector<ladder_rung>& ladder);

} // namespace gr::mrimci
