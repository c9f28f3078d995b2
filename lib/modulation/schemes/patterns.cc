// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/schemes/patterns.h"

#include "support/errors.h"
#include "support/numeric.h"

#include <set>

namespace gr::mrimci {

pattern pattern_of(unsigned mask)
{
    pattern active;
    for (int carrier = 0; mask >> carrier != 0; ++carrier)
        if (mask >> carrier & 1)
            active.push_back(carrier);
    return active;
}

pattern_table all_patterns(int n, int k)
{
    // Combinatorial numbering is the order of the masks read as numbers.
    pattern_table table;
    for (unsigned mask = 0; mask < 1U << n; ++mask)
        if (__builtin_popcount(mask) == k)
            table.push_back(pattern_of(mask));
    return table;
}

pattern_table parse_patterns(const std::string& masks, int n, int k)
{
    pattern_table table;
    std::set<std::string> seen;
    for (const auto& mask : split(masks, '/')) {
        pattern active;
        for (size_t carrier = 0; carrier < mask.size(); ++carrier)
            if (mask[carrier] == '1')
                active.push_back(static_cast<int>(carrier));
        if (mask.find_first_not_of("01") != std::string::npos ||
            static_cast<int>(mask.size()) != n || static_cast<int>(active.size()) != k)
            reject("patterns: ", shown(mask), " is impossible; allowed: masks of n=", n,
                   " zeros and ones with k=", k, " ones, separated by /");
        if (!seen.insert(mask).second)
            reject("patterns: ", mask, " is listed twice");
        table.push_back(active);
    }
    if (!is_power_of_two(table.size()))
        reject("patterns: ", table.size(), " masks are listed; allowed: a power of two");
    return table;
}

pattern_table read_patterns(options& spec, int n, int k, const char* masks_for_4_2)
{
    if (const auto masks = spec.compact("patterns"))
        return parse_patterns(*masks, n, k);
    if (n == 4 && k == 2 && masks_for_4_2)
        return parse_patterns(masks_for_4_2, n, k);
    auto table = all_patterns(n, k);
    table.resize(size_t{1} << floor_log2(table.size()));
    return table;
}

} // namespace gr::mrimci
