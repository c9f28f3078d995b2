// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/channel_knowledge.h"

#include "support/errors.h"
#include "support/options.h"

namespace gr::mrimci {

channel_knowledge::channel_knowledge(const std::string& spec)
{
    options keys(spec);
    d_kind = choice_named<decltype(d_kind)>(
        "channel knowledge", keys.name(),
        std::array{"perfect", "additive", "fixed", "mmse"});
    if (d_kind == additive || d_kind == fixed) {
        const auto variance = keys.real("var", 0, 1);
        if (!variance)
            reject(keys.name(), " needs the error's variance, as in ", keys.name(),
                   ":var=0.01");
        d_variance = *variance;
    }
    d_name = keys.finish();
}

double channel_knowledge::estimate(random_source& random, double noise_var, size_t count,
                                   cfloat* h) const
{
    if (d_kind == exact)
        return 0;
    const double variance = d_kind == mmse ? noise_var / (1 + noise_var) : d_variance;
    // Song et al. make the error independent of the channel; Luong et al., of the
    // estimate.
    const double kept = d_kind == additive ? 1 : 1 - variance;
    for (size_t i = 0; i < count; ++i)
        h[i] *= static_cast<float>(kept);
    random.add_gaussian(variance * kept, count, h);
    return variance;
}

} // namespace gr::mrimci
