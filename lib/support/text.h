// SPDX-License-Identifier: GPL-3.0-or-later
// Small string helpers that do not depend on the locale.
#pragma once

#include <complex>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace gr::mrimci {

template <class... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream stream;
    stream.imbue(std::locale::classic());
    stream.precision(10);
    (stream << ... << parts);
    return stream.str();
}

template <class Items>
std::string joined(const Items& items, const std::string& separator = ", ")
{
    std::string result;
    bool first = true;
    for (const auto& item : items) {
        result += text(first ? "" : separator, item);
        first = false;
    }
    return result;
}

std::string lower_case(std::string value);
std::string trimmed(const std::string& value);
std::string without_spaces(std::string value);
std::vector<std::string> split(const std::string& value, char separator);

//! The start of a value, in printable ASCII and in quotes, for an error message.
std::string shown(const std::string& value);

std::optional<double> parse_real(const std::string& value);

//! Reads 1, 2i, 1+2i, 1-2e-3j or (1+2j), with any spaces.
std::optional<std::complex<double>> parse_complex(const std::string& value);

} // namespace gr::mrimci
