// SPDX-License-Identifier: GPL-3.0-or-later
// What the schemes with two coordinate-interleaved clusters share.
#pragma once

#include "modulation/schemes/constellation.h"
#include "modulation/schemes/patterns.h"

namespace gr::mrimci {

//! The keys n, k and M, which most schemes start with.
struct cluster_size {
    int n, k, order;
};

cluster_size read_cluster_size(options& spec, const std::vector<int>& orders,
                               int default_order = 4);

inline const std::vector<int> rotated_orders{2, 4, 8, 16, 64};

//! QAM rotated by the key "theta_in", or else by inner_angle().
constellation read_rotated_qam(options& spec, int order);

//! A symbol with its real part on one carrier and its imaginary part on another.
inline site split_site(int real_carrier, int imaginary_carrier)
{
    return {{{in_phase(real_carrier)}, {quadrature(imaginary_carrier)}}};
}

/*!
 * Appends the k symbols of one cluster (0 or 1) to a row of sites. Their real parts
 * stay in that cluster on `real_parts`; their imaginary parts cross to the other
 * cluster, on `imaginary_parts`. With one pattern for both, that is the coordinate
 * interleaving of Song et al., eq. (2), placed by their eqs. (3) and (4).
 */
void append_cluster(std::vector<site>& row, int n, int cluster, const pattern& real_parts,
                    const pattern& imaginary_parts);

} // namespace gr::mrimci
