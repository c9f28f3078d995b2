// SPDX-License-Identifier: GPL-3.0-or-later
// Shorthand for stream signatures.
#pragma once

#include <gnuradio/io_signature.h>

namespace gr::mrimci {

template <class Item>
gr::io_signature::sptr streams(int count = 1)
{
    return gr::io_signature::make(count, count, sizeof(Item));
}

inline gr::io_signature::sptr optional_bytes() { return gr::io_signature::make(0, 1, 1); }
inline gr::io_signature::sptr no_streams() { return gr::io_signature::make(0, 0, 0); }

} // namespace gr::mrimci
