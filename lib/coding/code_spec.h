// SPDX-License-Identifier: GPL-3.0-or-later
// The code string: "none", "olc:rate=0.5" or "tlc:rate=0.5,k1=50,alpha=20".
#pragma once

#include <optional>
#include <string>

namespace gr::mrimci {

struct code_spec {
    explicit code_spec(const std::string& spec);

    //! k1 and alpha count bits per this many subcarriers, the block of Choi et al.
    static constexpr size_t reference_carriers = 1024;

    std::string name;
    int layers = 0;
    double rate = 1;
    std::optional<int> k1;
    int alpha = 0;

    bool has_automatic_split() const { return layers == 2 && !k1; }
};

} // namespace gr::mrimci
