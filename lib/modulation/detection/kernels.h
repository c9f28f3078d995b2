// SPDX-License-Identifier: GPL-3.0-or-later
// The vector kernels behind modem. Each needs at least widest_batch subblocks.
#pragma once

#include "modulation/detection/tables.h"
#include "modulation/planes.h"

namespace gr::mrimci {

enum class detector_kind {
    ml,         //!< the decision of an exhaustive search, from the scheme's structure
    maxlog,     //!< pattern, then modes, then symbols
    llr,        //!< index from likelihoods summed over the symbols, then symbols
    exhaustive, //!< every codeword in turn
};

enum class llr_form {
    maxlog,
    corrected, //!< nearly exact, for little more than the cost of max-log
    exact,
};

struct soft_request {
    float noise_var = 1;
    llr_form form = llr_form::corrected;
    //! Leave the symbol bits' planes untouched.
    bool index_only = false;
    //! Planes of known index bits. Their own LLR planes are then left untouched.
    const uint8_t* known_index = nullptr;
    //! Run the scalar path, whose results, if not exact, are the same on every CPU.
    bool portable = false;
};

void detect_batch(const scheme_tables& tables, const observations& in, detector_kind kind,
                  float noise_var, uint8_t* bits);

void demap_batch(const scheme_tables& tables, const observations& in,
                 const soft_request& request, float* llrs);

//! Whether demap_two_modes() can serve the request.
bool is_two_mode_request(const scheme_tables& tables, const soft_request& request);

//! The index bits' LLRs and, unless `bits` is null, the ML decisions, in one pass.
void demap_two_modes(const scheme_tables& tables, const observations& in, float noise_var,
                     float* llrs, uint8_t* bits);

//! This thread's working memory for a kernel, aligned.
float* kernel_scratch(size_t floats);

} // namespace gr::mrimci
