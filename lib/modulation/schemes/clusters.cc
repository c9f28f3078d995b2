// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/schemes/clusters.h"

#include "modulation/schemes/rotation.h"

namespace gr::mrimci {

cluster_size read_cluster_size(options& spec, const std::vector<int>& orders,
                               int default_order)
{
    const int n = spec.integer("n", 4, 2, largest_cluster);
    const int k = spec.integer("k", 2, 1, n);
    return {n, k, spec.one_of("M", default_order, orders)};
}

constellation read_rotated_qam(options& spec, int order)
{
    const auto angle = spec.real("theta_in", -360, 360);
    return rotated(gray_qam(order), angle ? *angle : inner_angle(order));
}

void append_cluster(std::vector<site>& row, int n, int cluster, const pattern& real_parts,
                    const pattern& imaginary_parts)
{
    for (size_t slot = 0; slot < real_parts.size(); ++slot)
        row.push_back(split_site(cluster * n + real_parts[slot],
                                 (1 - cluster) * n + imaginary_parts[slot]));
}

} // namespace gr::mrimci
