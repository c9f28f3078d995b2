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

// Quicker kernels for the commonest shapes of scheme, each after the test of its shape.
// Their LLRs have the corrected form. Unless `bits` is null, it gets the ML decisions.

bool has_few_indices(const scheme_tables& tables);
//! The LLRs of the index bits alone.
void demap_few_indices(const scheme_tables& tables, const observations& in,
                       float noise_var, float* llrs, uint8_t* bits);

//! The metrics of so many points fit in registers, and so many floats in a byte shuffle.
constexpr int max_register_bits = 4;
constexpr int max_shuffled_alphabets = 4;
bool has_small_alphabets(const scheme_tables& tables);
//! The LLRs of the symbol bits, given planes of the index bits.
void demap_small_alphabets(const scheme_tables& tables, const observations& in,
                           float noise_var, const uint8_t* index, float* llrs);

//! One carrier with a symbol on each axis, as in plain QAM.
bool has_independent_axes(const scheme_tables& tables);
//! Here `llrs` may be null instead.
void demap_axes(const scheme_tables& tables, const observations& in, float noise_var,
                float* llrs, uint8_t* bits);

//! This thread's working memory for a kernel, aligned.
float* kernel_scratch(size_t floats);

} // namespace gr::mrimci
