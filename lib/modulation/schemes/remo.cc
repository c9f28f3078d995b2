// SPDX-License-Identifier: GPL-3.0-or-later
// ReMO, repeated MCIK-OFDM (Luong, Ko and Choi): one symbol on all active carriers, which
// is x = λs in their eq. (1).

#include "modulation/schemes/clusters.h"
#include "modulation/schemes/pattern_search.h"

namespace gr::mrimci {

scheme_definition define_remo(options& spec)
{
    const auto [n, k, order] = read_cluster_size(spec, {2, 4, 8, 16, 32, 64});
    const bool qam = spec.word("symbols", {"psk", "qam"}) == "qam";
    const bool zadoff_chu = spec.one_of("zc", 1, {0, 1}) == 1;
    const bool tuned = spec.word("design", {"paper", "tuned"}) == "tuned";

    component part;
    part.alphabets = {as_alphabet(qam ? gray_qam(order) : psk(order))};
    for (const auto& active :
         tuned ? tuned_remo_patterns(n, k) : read_patterns(spec, n, k)) {
        site repeated{{{}, {}}};
        for (const int carrier : active) {
            repeated.coordinates[0].push_back(in_phase(carrier));
            repeated.coordinates[1].push_back(quadrature(carrier));
        }
        part.table.push_back({repeated});
    }
    return {n, {part}, coordinate_swap::none, zadoff_chu};
}

} // namespace gr::mrimci
