// One layer: an LDPC code, and the interleaver that spreads it over the layer's bits.
#pragma once

#include <gnuradio/mrimci/coding/ldpc_code.h>

namespace gr::mrimci {

class layer_code
{
public:
    layer_code(size_t n, size_t k);

    size_t n() const { return d_code.n(); }
    size_t k() const { return d_code.k(); }

    void encode(const uint8_t* message, uint8_t* bits) const;
    bool decode(const float* llrs, uint8_t* message, int iterations) const;

private:
    ldpc_code d_code;
    //! Bit i on the channel is bit d_source[i] of the codeword.
    std::vector<uint32_t> d_source;
    //! The inverse, because gathering is faster than scattering.
    std::vector<uint32_t> d_position;
};

} // namespace gr::mrimci
