// SPDX-License-Identifier: GPL-3.0-or-later
// The tables of the space-time schemes (Yildirim, Basar and Altunbas).
#pragma once

#include "modulation/schemes/constellation.h"

#include <array>

namespace gr::mrimci {

/*!
 * Slot t sends the real part of symbol t, and the imaginary part of the other symbol
 * (of the same symbol, if there is one slot). The index bits choose their paths.
 */
struct space_time_code {
    struct slot_paths {
        int real, imaginary;
    };
    using route = std::array<slot_paths, 2>;

    std::string name;
    int slots = 1;
    int antennas = 1;
    int states = 1;
    int receive_antennas = 1;
    double rotation = 0;
    constellation points;      //!< rotated, with unit mean power
    std::vector<route> routes; //!< one per value of the index bits

    int label_bits() const { return floor_log2(points.size()); }
    int index_bits() const { return floor_log2(routes.size()); }
    int bits() const { return index_bits() + slots * label_bits(); }
    int paths() const { return antennas * states; }

    //! Calls add(path, slot, value) for each part of a codeword. Parts on one path add
    //! up.
    template <class Add>
    void spread(size_t codeword, Add add) const
    {
        const auto symbol = [&](int number) {
            return points[codeword >> (slots - 1 - number) * label_bits() &
                          (points.size() - 1)];
        };
        const route& way = routes[codeword >> slots * label_bits()];
        for (int slot = 0; slot < slots; ++slot) {
            add(way[slot].real, slot, cdouble(symbol(slot).real(), 0));
            add(way[slot].imaginary, slot, cdouble(0, symbol(slots - 1 - slot).imag()));
        }
    }
};

std::vector<std::string> space_time_scheme_names();
bool is_space_time(const std::string& spec);
space_time_code define_space_time_code(const std::string& spec);

} // namespace gr::mrimci
