// SPDX-License-Identifier: GPL-3.0-or-later
// CI-OFDM-RIQIM and CI-OFDM-IQIM: the real and the imaginary parts have their own
// patterns. RIQIM repeats that pair in both clusters; IQIM gives each cluster's symbols
// a pair of their own. Both are reconstructed from the descriptions in Song et al.

#include "modulation/schemes/clusters.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

//! `clusters` lists, for each independent pair of patterns, the clusters that use it.
scheme_definition define(options& spec, const std::vector<std::vector<int>>& clusters)
{
    constexpr size_t max_patterns = 128;
    const auto [n, k, order] = read_cluster_size(spec, rotated_orders);
    const pattern_table patterns = read_patterns(spec, n, k, mrim_masks_for_4_2);
    if (patterns.size() > max_patterns)
        reject(spec.name(), ": n=", n, ",k=", k, " has ", patterns.size(),
               " patterns; allowed: up to ", max_patterns,
               ", since the detector tries every pair of them");
    const alphabet points = as_alphabet(read_rotated_qam(spec, order));

    scheme_definition definition{2 * n, {}, coordinate_swap::between_clusters};
    for (const auto& users : clusters) {
        component& part = definition.components.emplace_back();
        part.alphabets = {points};
        for (const auto& real_parts : patterns) {
            for (const auto& imaginary_parts : patterns) {
                auto& row = part.table.emplace_back();
                for (const int cluster : users)
                    append_cluster(row, n, cluster, real_parts, imaginary_parts);
            }
        }
    }
    return definition;
}

} // namespace

scheme_definition define_riqim(options& spec) { return define(spec, {{0, 1}}); }
scheme_definition define_iqim(options& spec) { return define(spec, {{0}, {1}}); }

} // namespace gr::mrimci
