// SPDX-License-Identifier: GPL-3.0-or-later
// MRIM-CI-OFDM (Song et al.), and RIM-CI-OFDM, which is the same with one mode.
// Equation numbers are theirs. A subblock has the bits of eq. (1): one pattern for both
// clusters, a mode for each, and k symbols for each. append_cluster() places them.

#include "modulation/schemes/clusters.h"
#include "modulation/schemes/rotation.h"
#include "modulation/schemes/tuned_designs.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

std::vector<constellation> listed_modes(const std::string& list, int order, int modes)
{
    const auto entries = split(list, '/');
    if (static_cast<int>(entries.size()) != order * modes)
        reject("points: ", entries.size(),
               " are listed; allowed: W × M = ", order * modes, ", separated by /");
    std::vector<constellation> sets(modes);
    for (size_t i = 0; i < entries.size(); ++i) {
        const auto point = parse_complex(entries[i]);
        if (!point || !(std::abs(*point) <= 1e6))
            reject("points: ", shown(entries[i]),
                   " is impossible; allowed: numbers such as 0.9-0.4j, up to 1e6");
        sets[i / order].push_back(*point);
    }
    return sets;
}

//! Eq. (11): mode m is QAM rotated by theta_in + m theta_rot.
std::vector<constellation> rotated_modes(options& spec, int order, int modes)
{
    std::vector<constellation> sets{read_rotated_qam(spec, order)};
    const auto given = spec.real("theta_rot", -360, 360);
    const double step = given ? *given : modes > 1 ? impd_angle(sets[0], modes) : 0;
    for (int mode = 1; mode < modes; ++mode)
        sets.push_back(rotated(sets[0], mode * step));
    return sets;
}

void check_distinct(const std::vector<constellation>& sets)
{
    constellation seen{0};
    for (const auto& points : sets) {
        for (const auto& point : points) {
            for (const auto& other : seen)
                if (std::abs(point - other) < 1e-6)
                    reject(
                        "theta_rot or points puts two points, or a point and zero, at ",
                        point, "; allowed: values that keep the modes apart");
            seen.push_back(point);
        }
    }
}

scheme_definition define(options& spec, const cluster_size& size, int modes)
{
    const auto [n, k, order] = size;
    pattern_table patterns;
    std::vector<constellation> sets;
    if (spec.word("design", {"paper", "tuned"}) == "tuned") {
        const tuned_design& design = find_tuned_design(n, k, order, modes);
        const auto own = spec.compact("patterns");
        patterns = parse_patterns(own.value_or(design.patterns), n, k);
        sets = listed_modes(design.points, order, modes);
    } else {
        patterns = read_patterns(spec, n, k, mrim_masks_for_4_2);
        const auto points = spec.compact("points");
        sets = points ? listed_modes(*points, order, modes)
                      : rotated_modes(spec, order, modes);
    }
    check_distinct(sets);

    component part;
    part.groups = 2;
    part.modes = modes;
    for (const auto& points : sets)
        part.alphabets.push_back(as_alphabet(points));
    for (const auto& active : patterns) {
        auto& row = part.table.emplace_back();
        append_cluster(row, n, 0, active, active);
        append_cluster(row, n, 1, active, active);
    }
    return {2 * n, {part}, coordinate_swap::between_clusters};
}

} // namespace

scheme_definition define_mrim(options& spec)
{
    const cluster_size size = read_cluster_size(spec, rotated_orders);
    return define(spec, size, spec.one_of("W", 2, {1, 2, 4, 8}));
}

scheme_definition define_rim_ci(options& spec)
{
    scheme_definition definition =
        define(spec, read_cluster_size(spec, rotated_orders), 1);
    // On the link it is mrim with W=1, which follows n, k and M.
    auto keys = split(split(spec.finish(), ':')[1], ',');
    keys.insert(keys.begin() + 3, "W=1");
    definition.identity = "mrim:" + joined(keys, ",");
    return definition;
}

} // namespace gr::mrimci
