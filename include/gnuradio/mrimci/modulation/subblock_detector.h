// SPDX-License-Identifier: GPL-3.0-or-later
// A detector of the user's own, in place of the built-in ones.
#pragma once

#include <complex>
#include <cstdint>
#include <functional>

namespace gr::mrimci {

//! Received subblocks: y = h x + noise. The arrays have one subblock to a row.
struct subblock_batch {
    const std::complex<float>*y, *h;
    size_t count;
    size_t carriers, bits, index_bits; //!< of one subblock
    float noise_var;                   //!< of one carrier
    //! Null at first. With two-layer coding, a second call brings the decoded index bits.
    const uint8_t* index;
};

//! Writes a row of `bits` LLRs for each subblock, positive for 0. In a second call they
//! still hold the first call's, and may be left so. An exception ends the run.
using subblock_detector = std::function<void(const subblock_batch& in, float* llrs)>;

} // namespace gr::mrimci
