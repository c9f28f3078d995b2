// The strings that name a simulated channel, and what the receiver knows of it.
#pragma once

#include "simulation/random_source.h"

#include <string>

namespace gr::mrimci {

struct channel_spec {
    explicit channel_spec(const std::string& spec);

    enum { awgn, iid, taps, mimo, link } kind = iid;
    std::string name;
    size_t paths = 0; //!< Rayleigh taps of equal power, one sample apart; 0 for none
    int fft = 128;

    // For the link alone.
    int prefix = 16;
    size_t payload_bytes = 0;
    double carrier_offset = 0;
    bool ideal_receiver = false;
};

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
