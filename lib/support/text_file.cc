// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/text_file.h"

#include "support/errors.h"

#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <system_error>

namespace gr::mrimci {
namespace {

bool starts_with(const std::string& bytes, const std::string& mark, size_t at = 0)
{
    return bytes.compare(at, mark.size(), mark) == 0;
}

template <class Unit>
std::string from_wide(const std::string& bytes, bool big_endian)
{
    std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
    for (size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
        const size_t place = i % sizeof(Unit);
        units[i / sizeof(Unit)] |=
            static_cast<Unit>(uint32_t{static_cast<uint8_t>(bytes[i])}
                              << 8 * (big_endian ? sizeof(Unit) - 1 - place : place));
    }
    return boost::locale::conv::utf_to_utf<char>(units);
}

//! The code page matters only to names, as numbers are ASCII in all of them.
std::string from_windows_1252(const std::string& bytes)
{
    // The rest of it is the start of Unicode.
    constexpr std::u16string_view from_128 = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    std::u16string units;
    for (const char c : bytes) {
        const auto byte = static_cast<uint8_t>(c);
        units += byte >= 128 && byte < 160 ? from_128[byte - 128] : char16_t{byte};
    }
    return boost::locale::conv::utf_to_utf<char>(units);
}

std::string as_utf8(const std::string& bytes)
{
    using namespace std::string_literals;
    if (starts_with(bytes, "\xFF\xFE\0\0"s) || starts_with(bytes, "\0\0\xFE\xFF"s))
        return from_wide<char32_t>(bytes, bytes[0] == 0);
    const bool wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
    if (starts_with(bytes, "\xFE\xFF") || (wide && bytes[0] == 0))
        return from_wide<char16_t>(bytes, true);
    if (starts_with(bytes, "\xFF\xFE") || wide)
        return from_wide<char16_t>(bytes, false);
    // The conversion skips whatever is not UTF-8.
    std::string valid = boost::locale::conv::utf_to_utf<char>(bytes);
    const bool has_mark = starts_with(bytes, "\xEF\xBB\xBF");
    return valid.size() == bytes.size() || has_mark ? valid : from_windows_1252(bytes);
}

std::string with_plain_signs(const std::string& bytes)
{
    const std::pair<std::string, std::string> plain[] = {
        {"\uFEFF", ""},  {"\u200B", ""},  {"\x1A", ""},   {"\u2212", "-"},
        {"\u2013", "-"}, {"\u00A0", " "}, {"\u202F", " "}};
    std::string result;
    for (size_t i = 0; i < bytes.size(); ++i) {
        const std::pair<std::string, std::string>* found = nullptr;
        for (const auto& rule : plain)
            if (bytes[i] == rule.first[0] && starts_with(bytes, rule.first, i))
                found = &rule;
        if (found) {
            result += found->second;
            i += found->first.size() - 1;
        } else {
            result += bytes[i];
        }
    }
    return result;
}

} // namespace

std::string read_file(const std::string& path)
{
    constexpr uintmax_t largest = 128 << 20;
    std::error_code error;
    const uintmax_t size = std::filesystem::file_size(path, error);
    if (error)
        reject("cannot read '", path, "': ", error.message());
    if (size > largest)
        reject(path, " has ", size, " bytes; allowed: up to ", largest);
    std::string bytes(size, 0);
    std::ifstream file(path, std::ios::binary);
    if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
        reject("cannot read '", path, "': ", std::generic_category().message(errno));
    return bytes;
}

std::vector<std::string> text_lines(const std::string& bytes)
{
    constexpr size_t max_lines = 1 << 20;
    const std::string content = with_plain_signs(as_utf8(bytes));
    std::vector<std::string> lines(1);
    for (size_t i = 0; i < content.size(); ++i) {
        if (content[i] != '\r' && content[i] != '\n')
            lines.back() += content[i];
        else if (!starts_with(content, "\r\n", i))
            lines.emplace_back();
        if (lines.size() > max_lines)
            reject("the file has too many lines; allowed: up to ", max_lines);
    }
    return lines;
}

} // namespace gr::mrimci
