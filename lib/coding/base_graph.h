// SPDX-License-Identifier: GPL-3.0-or-later
// The two base graphs of 3GPP TS 38.212, Tables 5.3.2-2 and 5.3.2-3.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace gr::mrimci {

struct base_graph {
    struct entry {
        uint8_t row, column;
        std::array<uint16_t, 8> shifts;
    };

    int message_columns;
    int rows;
    std::vector<entry> entries; //!< by row, then by column
};

//! The first rows, which tie the first parity columns together. Each later row has a
//! parity column to itself.
constexpr int core_rows = 4;

const base_graph& nr_base_graph(int number);

} // namespace gr::mrimci
