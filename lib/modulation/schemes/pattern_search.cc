// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/schemes/pattern_search.h"

#include "support/errors.h"
#include "support/numeric.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

using masks = std::vector<unsigned>;

//! Mistaking patterns that differ in D active carriers has diversity 2D (Luong et al.,
//! eq. 4). A factor of 64 per step is about that of 15 dB, and keeps the sums exact.
int confusion(unsigned first, unsigned second)
{
    const int moved = __builtin_popcount(first & ~second);
    return moved == 1 ? 4096 : moved == 2 ? 64 : 1;
}

//! The union bound's terms that involve one label: confusion times wrong bits. Masks
//! from `used` on have no label.
int cost_of(const masks& table, size_t used, size_t label)
{
    int cost = 0;
    for (size_t other = 0; label < used && other < used; ++other)
        cost +=
            confusion(table[label], table[other]) * __builtin_popcountl(label ^ other);
    return cost;
}

//! Exchanges two masks wherever that lowers the bound, until none does.
void descend(masks& table, size_t used)
{
    for (bool improved = true; improved;) {
        improved = false;
        for (size_t a = 0; a < used; ++a) {
            for (size_t b = a + 1; b < table.size(); ++b) {
                const int before = cost_of(table, used, a) + cost_of(table, used, b);
                std::swap(table[a], table[b]);
                if (cost_of(table, used, a) + cost_of(table, used, b) < before)
                    improved = true;
                else
                    std::swap(table[a], table[b]);
            }
        }
    }
}

} // namespace

pattern_table tuned_remo_patterns(int n, int k)
{
    constexpr int largest_searched = 8;
    if (n > largest_searched)
        reject("design=tuned has no table for n=", n, "; allowed: n up to ",
               largest_searched);
    if (n == 4 && k == 2)
        return parse_patterns(remo_masks_for_4_2, n, k);

    masks table;
    for (const pattern& active : all_patterns(n, k)) {
        unsigned& mask = table.emplace_back();
        for (const int carrier : active)
            mask |= 1U << carrier;
    }
    const size_t used = size_t{1} << floor_log2(table.size());
    descend(table, used);
    pattern_table tuned;
    for (size_t label = 0; label < used; ++label)
        tuned.push_back(pattern_of(table[label]));
    return tuned;
}

} // namespace gr::mrimci
