// SPDX-License-Identifier: GPL-3.0-or-later
// From a scheme string to a modem.
#pragma once

#include "modulation/modem.h"

#include <optional>

namespace gr::mrimci {

//! `spec` is a scheme string, or "@PATH" for a text file that holds one.
modem_ptr make_modem(const std::string& spec);

//! The files that make_modem() reads for `spec`: the text file, and a codebook's table.
struct scheme_files {
    std::optional<std::string> text, table;
};
scheme_files files_of_scheme(const std::string& spec);

std::vector<std::string> ofdm_scheme_names();

} // namespace gr::mrimci
