// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::mrimci {

//! The comments in a block's public header, as make_help.py lays them out.
const char* block_help(const char* name);

} // namespace gr::mrimci
