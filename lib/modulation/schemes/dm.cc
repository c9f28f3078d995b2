// SPDX-License-Identifier: GPL-3.0-or-later
// Dual-mode OFDM-IM: the pattern's carriers use constellation A, the others B. The bits
// are those of Choi et al., eqs. (1) and (2), and the patterns for n=4, k=2 their
// Table 1. A and B are one square QAM, moved by plus and minus offset × (1 + j).

#include "modulation/schemes/clusters.h"

#include <algorithm>

namespace gr::mrimci {

scheme_definition define_dm(options& spec)
{
    const auto [n, k, order] = read_cluster_size(spec, {4, 16, 64, 256}, 16);
    const pattern_table patterns = read_patterns(spec, n, k, "1100/0110/0011/1001");
    // At 0 and at 1 the two grids would share points.
    const double offset = spec.real("offset", 0.01, 0.99).value_or(0.5);

    // Square QAM is two independent axes, which spares the detector most of its points.
    const int levels = 1 << (floor_log2(order) / 2);
    component part;
    part.alphabets = {pam_alphabet(levels, offset), pam_alphabet(levels, -offset)};
    for (const auto& active : patterns) {
        auto& row = part.table.emplace_back();
        for (int carrier = 0; carrier < n; ++carrier) {
            const int choice =
                std::binary_search(active.begin(), active.end(), carrier) ? 0 : 1;
            row.push_back({{{in_phase(carrier)}}, choice});
            row.push_back({{{quadrature(carrier)}}, choice});
        }
    }
    scheme_definition definition{n, {part}};
    definition.bits_per_symbol = floor_log2(order);
    return definition;
}

} // namespace gr::mrimci
