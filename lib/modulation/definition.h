// SPDX-License-Identifier: GPL-3.0-or-later
// How a scheme is described. The modulator, the detectors and the soft demappers are
// written once, against this description.
//
// A subblock of N carriers is 2N real coordinates, all zero at first. Each component
// then writes symbols onto some of them:
//   - its pattern bits pick one row of `table`, which names a site for every slot;
//   - the slots form groups, and each group's mode bits pick one of a site's alphabets;
//   - each slot's symbol bits pick the point of that alphabet to write at the site.
// No two sites in use at once may share a coordinate. That makes the symbols
// independent given the index bits, which is what the fast detectors rely on.
#pragma once

#include "support/numeric.h"

#include <string>
#include <vector>

namespace gr::mrimci {

constexpr int in_phase(int carrier) { return 2 * carrier; }
constexpr int quadrature(int carrier) { return 2 * carrier + 1; }

//! The coordinates of each point, in the order of the points' labels.
using alphabet = std::vector<std::vector<double>>;

struct site {
    //! For each dimension of a point, the coordinates that repeat it: mostly just one.
    std::vector<std::vector<int>> coordinates;
    //! Mode m draws from alphabet first_alphabet + m.
    int first_alphabet = 0;

    bool operator<(const site& other) const
    {
        return coordinates != other.coordinates ? coordinates < other.coordinates
                                                : first_alphabet < other.first_alphabet;
    }
};

//! Numbers of patterns, modes and points are powers of two. All alphabets have one shape.
struct component {
    int groups = 1;
    int modes = 1;
    std::vector<alphabet> alphabets;
    //! Per pattern, the site of each slot, group after group.
    std::vector<std::vector<site>> table;
};

//! Which carriers trade imaginary parts. The sites already hold the result; this lets
//! the stage blocks show the step by itself.
enum class coordinate_swap { none, between_clusters, between_active_neighbours };

struct scheme_definition {
    int subcarriers = 0;
    //! Scaled to unit mean power later, so any scale will do.
    std::vector<component> components;
    coordinate_swap swap = coordinate_swap::none;
    //! Whether the data carriers of an OFDM symbol are rotated by a Zadoff-Chu sequence.
    bool zadoff_chu = false;
    //! What the link's settings identifier covers, if not the canonical scheme string.
    std::string identity{};
    //! Bits of one M-ary symbol, unless each slot holds exactly one.
    int bits_per_symbol = 0;
};

} // namespace gr::mrimci
