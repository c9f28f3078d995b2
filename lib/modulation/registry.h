// From a scheme string to a modem.
#pragma once

#include "modulation/modem.h"

namespace gr::mrimci {

//! `spec` is a scheme string, or "@PATH" for a text file that holds one.
modem_ptr make_modem(const std::string& spec);

std::vector<std::string> ofdm_scheme_names();

} // namespace gr::mrimci
