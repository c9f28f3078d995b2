// SPDX-License-Identifier: GPL-3.0-or-later
// Power-delay profiles: those of 3GPP, and what is done to any of them.
#pragma once

#include <string>
#include <vector>

namespace gr::mrimci {

struct channel_path {
    double delay;
    double power;
    bool line_of_sight = false; //!< of constant magnitude; the others are Rayleigh
};

using path_list = std::vector<channel_path>;

struct standard_profile {
    path_list paths;
    //! Whether delays are in units of the RMS delay spread. If not, they are seconds.
    bool normalised;
};

//! "a" to "e", with or without "tdl-" in front, or "epa", "eva" or "etu".
standard_profile standard_profile_named(const std::string& name);

//! The standard deviation of the delays, weighted by their power.
double rms_delay_spread(const path_list& paths);

//! The first path at delay zero, the delays times `factor`, and a total power of one.
path_list scaled_profile(path_list paths, double factor);

} // namespace gr::mrimci
