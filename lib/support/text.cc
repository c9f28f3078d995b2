// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/text.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

namespace gr::mrimci {
namespace {

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

} // namespace

std::string lower_case(std::string value)
{
    boost::to_lower(value, std::locale::classic());
    return value;
}

std::string trimmed(const std::string& value)
{
    return boost::trim_copy_if(value, is_space);
}

std::string without_spaces(std::string value)
{
    value.erase(std::remove_if(value.begin(), value.end(), is_space), value.end());
    return value;
}

std::vector<std::string> split(const std::string& value, char separator)
{
    std::vector<std::string> pieces;
    boost::split(pieces, value, [separator](char c) { return c == separator; });
    return pieces;
}

std::string shown(const std::string& value)
{
    constexpr size_t longest = 60;
    std::string start = value.substr(0, longest);
    std::replace_if(
        start.begin(), start.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + start + (value.size() > longest ? "...'" : "'");
}

std::optional<double> parse_real(const std::string& value)
{
    // Not from_chars, which Apple's library lacks for doubles.
    static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
    const char* first = value.c_str() + (value.rfind("+-", 0) == 0 ? 1 : 0);
    if (value.empty() || is_space(*first) ||
        value.find_first_of("xX") != std::string::npos)
        return std::nullopt;
    char* end = nullptr;
    errno = 0;
    const double number = strtod_l(first, &end, plain);
    const bool out_of_range = errno == ERANGE && (number == 0 || std::isinf(number));
    if (out_of_range || end != value.c_str() + value.size())
        return std::nullopt;
    return number;
}

std::optional<std::complex<double>> parse_complex(const std::string& value)
{
    std::string number = lower_case(without_spaces(value));
    if (number.size() > 2 && number.front() == '(' && number.back() == ')')
        number = number.substr(1, number.size() - 2);
    if (number.empty() || (number.back() != 'i' && number.back() != 'j'))
        return parse_real(number);
    number.pop_back();
    if (!number.empty() && number.back() == '*')
        number.pop_back();

    // The imaginary part starts at the last sign outside an exponent. Old numpy
    // versions write that sign as "+-".
    size_t start = number.find_last_of("+-");
    while (start != std::string::npos && start > 0 && number[start - 1] == 'e')
        start = number.find_last_of("+-", start - 1);
    if (start == std::string::npos)
        start = 0;
    else if (start > 0 && number[start - 1] == '+' && number[start] == '-')
        --start;
    std::string imaginary = number.substr(start);
    if (imaginary.empty() || imaginary == "+" || imaginary == "-")
        imaginary += '1';
    const auto re = start == 0 ? 0.0 : parse_real(number.substr(0, start));
    const auto im = parse_real(imaginary);
    if (!re || !im)
        return std::nullopt;
    return std::complex<double>(*re, *im);
}

} // namespace gr::mrimci
