// SPDX-License-Identifier: GPL-3.0-or-later
// One layer: an LDPC code, and the interleaver that spreads it over the layer's bits.
#pragma once

#include <gnuradio/mrimci/coding/ldpc_code.h>

#include "coding/interleaver.h"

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
    //! Deinterleaves bytes rather than floats, which is quicker.
    bool decode_quantized(const float* llrs, float scale, uint8_t* message,
                          int iterations) const;

    ldpc_code d_code;
    //! From the channel's order to the codeword's, and back.
    stride_permutation d_deinterleaver, d_interleaver;
};

} // namespace gr::mrimci
