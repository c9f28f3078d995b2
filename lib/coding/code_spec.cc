// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/code_spec.h"

#include "support/errors.h"
#include "support/options.h"

#include <cmath>

namespace gr::mrimci {

code_spec::code_spec(const std::string& spec)
{
    options keys(spec);
    if (keys.name() == "olc" || keys.name() == "tlc") {
        layers = keys.name() == "olc" ? 1 : 2;
        const auto given = keys.real("rate", 0.05, 0.95);
        if (layers == 2) {
            k1 = keys.optional_integer("k1", 1, 1 << 16);
            alpha = keys.optional_integer("alpha", 0, 1 << 16).value_or(0);
        }
        keys.finish();
        if (!given)
            reject(keys.name(), ": the rate is missing; allowed: ", keys.name(),
                   ":rate=R with R from 0.05 to 0.95");
        rate = *given;
        // Four decimals make 2/3 and 0.66667 the same code, with the same name.
        rate = static_cast<double>(std::lround(rate * 1e4)) / 1e4;
        name = text(keys.name(), ":rate=", rate, k1 ? text(",k1=", *k1) : "",
                    alpha ? text(",alpha=", alpha) : "");
    } else if (keys.name() == "none") {
        name = keys.finish();
    } else {
        reject("code ", shown(keys.name()),
               " is unknown; allowed: none, olc:rate=R, tlc:rate=R[,k1=K][,alpha=A]");
    }
}

} // namespace gr::mrimci
