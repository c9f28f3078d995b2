// SPDX-License-Identifier: GPL-3.0-or-later
// The detector for CIOD-MBM II on the link, whose two symbols do not separate.
#pragma once

#include "modulation/modem.h"
#include "modulation/space_time/space_time.h"

namespace gr::mrimci {

//! It visits every codeword, and its LLRs are exact unless max-log is asked for.
modem_ptr make_coupled_modem(const std::string& name, const scheme_definition& definition,
                             const space_time_code& code);

} // namespace gr::mrimci
