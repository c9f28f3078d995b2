// SPDX-License-Identifier: GPL-3.0-or-later
// OFDM-IM with transmit diversity (Zheng and Chen), as Luong et al. describe it. The bits
// are those of OFDM-IM, and each idle carrier repeats an active one's symbol in a second
// constellation. Which carrier, and which constellation, is our own choice.

#include "modulation/schemes/clusters.h"
#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {

scheme_definition define_im_td(options& spec)
{
    const int n = spec.integer("n", 4, 2, largest_cluster);
    const int k = spec.integer("k", n / 2, 1, n);
    if (n != 2 * k)
        reject("im-td: n=", n, ",k=", k, " is impossible; allowed: n = 2k");
    const int order = spec.one_of("M", 4, {2, 4, 8, 16, 32, 64});

    // Half a step between the two constellations tells the active carriers from the idle.
    component part;
    alphabet& pairs = part.alphabets.emplace_back();
    for (const cdouble point : psk(order)) {
        const cdouble copy = point * rotation_by_degrees(180.0 / order);
        pairs.push_back({point.real(), point.imag(), copy.real(), copy.imag()});
    }
    for (const auto& active : read_patterns(spec, n, k)) {
        auto& row = part.table.emplace_back();
        for (int idle = 0; idle < n; ++idle) {
            if (std::binary_search(active.begin(), active.end(), idle))
                continue;
            const int lit = active[row.size()];
            row.push_back({{{in_phase(lit)},
                            {quadrature(lit)},
                            {in_phase(idle)},
                            {quadrature(idle)}}});
        }
    }
    return {n, {part}};
}

} // namespace gr::mrimci
