// SPDX-License-Identifier: GPL-3.0-or-later
// Fixed pieces of work on single kernels, for the benchmarks to time.
#pragma once

#include <functional>
#include <string>

namespace gr::mrimci {

struct workload {
    std::function<void()> run;
    double items; //!< per run
};

//! Items are samples. The plan is FFTW's measured one.
workload fft_workload(size_t size);

//! Items are subcarriers. `step` is a detector's name, "modulate", or the LLRs of
//! "all-llrs", "index-llrs" or "layer2-llrs".
workload scheme_workload(const std::string& scheme, const std::string& step);

//! Items are message bits. There is no early stop.
workload ldpc_workload(size_t n, size_t k, int iterations, size_t codewords);

} // namespace gr::mrimci
