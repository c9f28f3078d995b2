// SPDX-License-Identifier: GPL-3.0-or-later
// Choice of the instruction set that the vector kernels run on.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <string>
#include <vector>

namespace gr::mrimci {

//! The targets that this CPU can run, best first. The last is always "scalar".
MRIMCI_API std::vector<std::string> simd_targets();

//! The target in use.
MRIMCI_API std::string simd_target();

//! Selects one of simd_targets(), or "auto" for the best, for the whole process.
//! Call it while no other thread uses the library.
MRIMCI_API void set_simd_target(const std::string& name);

} // namespace gr::mrimci
