// SPDX-License-Identifier: GPL-3.0-or-later
// A set of stream offsets, kept as ranges.
#pragma once

#include <boost/icl/interval_set.hpp>
#include <boost/icl/right_open_interval.hpp>

#include <cstdint>

namespace gr::mrimci {

using byte_range = boost::icl::right_open_interval<uint64_t>;
using byte_ranges = boost::icl::interval_set<uint64_t, std::less, byte_range>;

} // namespace gr::mrimci
