// SPDX-License-Identifier: GPL-3.0-or-later
// Plain OFDM: one Gray-labelled QAM symbol per carrier.

#include "modulation/schemes/clusters.h"

namespace gr::mrimci {

scheme_definition define_ofdm(options& spec)
{
    const int order = spec.one_of("M", 4, {2, 4, 8, 16, 32, 64, 128, 256});
    const int height = 1 << (floor_log2(order) / 2);

    // The two axes are independent, so each is a component.
    scheme_definition definition{1, {}};
    definition.bits_per_symbol = floor_log2(order);
    for (const auto& [levels, coordinate] :
         {std::pair(order / height, in_phase(0)), std::pair(height, quadrature(0))}) {
        if (levels > 1) {
            component& axis = definition.components.emplace_back();
            axis.alphabets = {pam_alphabet(levels)};
            axis.table = {{site{{{coordinate}}}}};
        }
    }
    return definition;
}

} // namespace gr::mrimci
