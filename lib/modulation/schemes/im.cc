// SPDX-License-Identifier: GPL-3.0-or-later
// OFDM-IM: a QAM symbol on each active carrier.

#include "modulation/schemes/clusters.h"

namespace gr::mrimci {

scheme_definition define_im(options& spec)
{
    const auto [n, k, order] = read_cluster_size(spec, {2, 4, 8, 16, 64, 256});
    component part;
    part.alphabets = {as_alphabet(gray_qam(order))};
    for (const auto& active : read_patterns(spec, n, k)) {
        auto& row = part.table.emplace_back();
        for (const int carrier : active)
            row.push_back(split_site(carrier, carrier));
    }
    return {n, {part}};
}

} // namespace gr::mrimci
