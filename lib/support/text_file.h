// SPDX-License-Identifier: GPL-3.0-or-later
// Reads users' small files, however their editor saved them.
#pragma once

#include <string>
#include <vector>

namespace gr::mrimci {

//! The bytes of a regular file of up to 128 MiB.
std::string read_file(const std::string& path);

//! Splits UTF-8 or UTF-16 text at LF, CRLF or CR, without any byte-order mark.
//! Typographic minus signs and no-break spaces become their ASCII forms.
std::vector<std::string> text_lines(const std::string& bytes);

} // namespace gr::mrimci
