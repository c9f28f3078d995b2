// SPDX-License-Identifier: GPL-3.0-or-later
// What a simulated receiver knows of the channel on each carrier.
#pragma once

#include "simulation/random_source.h"

#include <string>

namespace gr::mrimci {

class channel_knowledge
{
public:
    explicit channel_knowledge(const std::string& spec);

    const std::string& name() const { return d_name; }
    bool perfect() const { return d_kind == exact; }

    //! Turns the true channel into the receiver's estimate. Returns the error's variance.
    double estimate(random_source& random, double noise_var, size_t count,
                    cfloat* h) const;

private:
    enum { exact, additive, fixed, mmse } d_kind = exact;
    std::string d_name;
    double d_variance = 0;
};

} // namespace gr::mrimci
