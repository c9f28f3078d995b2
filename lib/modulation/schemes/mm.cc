// SPDX-License-Identifier: GPL-3.0-or-later
// Multiple-mode OFDM-IM (Wen, Basar, Li, Zheng and Zhang, 2017): all n carriers are
// active, each with another of n constellations, and the index bits choose their order.
// To the detector, each permutation of the constellations is a pattern.

#include "modulation/schemes/constellation.h"
#include "support/errors.h"
#include "support/options.h"

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

//! One of 2 or 4 subsets of QAM with `modes` × `order` points, by Ungerboeck's set
//! partitioning: a checkerboard first, and then every other column of that.
constellation qam_subset(int order, int modes, int mode)
{
    const int height = 1 << (floor_log2(order * modes) / 2);
    const int width = order * modes / height;
    const int row_step = modes / 2;
    constellation points;
    for (const double re : gray_pam(width / 2)) {
        for (const double im : gray_pam(height / row_step)) {
            // Rows are counted from the top, and columns from the right.
            const int subset_row = (height / row_step - 1 - static_cast<int>(im)) / 2;
            const int row = row_step * subset_row + mode / 2;
            points.emplace_back(2 * re + ((row + mode) % 2 ? -1 : 1),
                                height - 1 - 2 * row);
        }
    }
    return points;
}

} // namespace

scheme_definition define_mm(options& spec)
{
    const int n = spec.integer("n", 4, 2, 4);
    const int order = spec.one_of("M", 4, {2, 4, 8, 16});
    const bool qam = spec.word("symbols", {"psk", "qam"}) == "qam";
    if (qam && n == 3)
        reject("mm: set partitioning cannot split QAM into n=3 constellations; allowed: "
               "n=2 or 4, or symbols=psk");

    component part;
    for (int mode = 0; mode < n; ++mode)
        part.alphabets.push_back(
            as_alphabet(qam ? qam_subset(order, n, mode)
                            : rotated(psk(order), 360.0 * mode / (n * order))));
    std::vector<int> modes(n);
    std::iota(modes.begin(), modes.end(), 0);
    do {
        auto& row = part.table.emplace_back();
        for (int carrier = 0; carrier < n; ++carrier)
            row.push_back({{{in_phase(carrier)}, {quadrature(carrier)}}, modes[carrier]});
    } while (std::next_permutation(modes.begin(), modes.end()));
    part.table.resize(size_t{1} << floor_log2(part.table.size()));
    return {n, {part}};
}

} // namespace gr::mrimci
