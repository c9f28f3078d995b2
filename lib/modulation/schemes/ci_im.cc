// SPDX-License-Identifier: GPL-3.0-or-later
// CI-OFDM-IM: neighbouring active carriers trade the imaginary parts of rotated symbols.
// It is reconstructed from the descriptions in Song et al. and Luong et al.

#include "modulation/schemes/clusters.h"
#include "support/errors.h"

namespace gr::mrimci {

scheme_definition define_ci_im(options& spec)
{
    const auto [n, k, order] = read_cluster_size(spec, rotated_orders);
    if (k % 2 != 0)
        reject("ci-im: k=", k, " is impossible; allowed: even numbers up to n");
    const pattern_table patterns = read_patterns(spec, n, k);

    component part;
    part.alphabets = {as_alphabet(read_rotated_qam(spec, order))};
    for (const auto& active : patterns) {
        auto& row = part.table.emplace_back();
        for (int slot = 0; slot < k; ++slot)
            row.push_back(split_site(active[slot], active[slot ^ 1]));
    }
    return {n, {part}, coordinate_swap::between_active_neighbours};
}

} // namespace gr::mrimci
