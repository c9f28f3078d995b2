// SPDX-License-Identifier: GPL-3.0-or-later
// Each of our vector kernels, and the VOLK calls that come nearest to its job.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace gr::mrimci {

struct kernel_pair {
    std::string name;
    size_t items; //!< per call, as many as the link passes
    std::function<void()> ours, volk;
};

//! VOLK's side may do only part of the job, so its time is a lower bound. Left out is
//! what it has nothing near: the detectors, LDPC, noise, and moving or sorting values.
std::vector<kernel_pair> kernels_beside_volk();

} // namespace gr::mrimci
