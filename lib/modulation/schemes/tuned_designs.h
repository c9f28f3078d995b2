// SPDX-License-Identifier: GPL-3.0-or-later
// The constellations and patterns behind design=tuned.
#pragma once

namespace gr::mrimci {

//! `patterns` and `points` are spelled as for the keys of those names.
struct tuned_design {
    int n, k, order, modes;
    const char* patterns;
    const char* points;
};

const tuned_design& find_tuned_design(int n, int k, int order, int modes);

} // namespace gr::mrimci
