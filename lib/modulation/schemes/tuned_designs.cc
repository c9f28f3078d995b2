// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/schemes/tuned_designs.h"

#include "support/errors.h"

#include <vector>

namespace gr::mrimci {

const tuned_design& find_tuned_design(int n, int k, int order, int modes)
{
    static const std::vector<tuned_design> designs{
#include "modulation/schemes/tuned_designs.inc"
    };
    for (const auto& design : designs)
        if (design.n == n && design.k == k && design.order == order &&
            design.modes == modes)
            return design;
    reject("design=tuned has no table for n=", n, ",k=", k, ",M=", order, ",W=", modes,
           "; allowed: n,k of 4,2 or 8,4 with M of 2, 4, 16 and W of 1, 2, 4. Make one "
           "with: "
           "mrimci design --scheme mrim:n=",
           n, ",k=", k, ",M=", order, ",W=", modes, " -o my.scheme");
}

} // namespace gr::mrimci
