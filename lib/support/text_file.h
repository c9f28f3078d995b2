// SPDX-License-Identifier: GPL-3.0-or-later
// Reads users' small files, however their editor saved them.
#pragma once

#include <string>
#include <vector>

namespace gr::mrimci {

//! The bytes of a regular file of up to 128 MiB.
std::string read_file(const std::string& path);

//! Splits text in UTF-8, -16, -32 or Windows-1252 at LF, CRLF or CR, into UTF-8 lines.
//! Typographic minus signs and no-break spaces become their ASCII forms.
std::vector<std::string> text_lines(const std::string& bytes);

} // namespace gr::mrimci
