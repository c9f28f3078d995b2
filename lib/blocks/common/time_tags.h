// SPDX-License-Identifier: GPL-3.0-or-later
// UHD's form of a time in a tag: whole seconds, and a fraction.
#pragma once

#include <pmt/pmt.h>

namespace gr::mrimci {

inline bool is_time(const pmt::pmt_t& value)
{
    return pmt::is_tuple(value) && pmt::length(value) == 2 &&
           pmt::is_uint64(pmt::tuple_ref(value, 0)) &&
           pmt::is_real(pmt::tuple_ref(value, 1));
}

inline double seconds_of(const pmt::pmt_t& time)
{
    return static_cast<double>(pmt::to_uint64(pmt::tuple_ref(time, 0))) +
           pmt::to_double(pmt::tuple_ref(time, 1));
}

} // namespace gr::mrimci
