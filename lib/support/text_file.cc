// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/text_file.h"

#include "support/errors.h"

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <system_error>

namespace gr::mrimci {
namespace {

bool starts_with(const std::string& bytes, const std::string& mark, size_t at = 0)
{
    return bytes.compare(at, mark.size(), mark) == 0;
}

std::string from_utf16(const std::string& bytes, bool big_endian)
{
    std::string result;
    for (size_t i = 0; i + 1 < bytes.size(); i += 2) {
        const unsigned unit = static_cast<uint8_t>(bytes[i + !big_endian]) << 8 |
                              static_cast<uint8_t>(bytes[i + big_endian]);
        if (unit != 0xFEFF)
            result += unit < 0x80      ? static_cast<char>(unit)
                      : unit == 0x2212 ? '-'
                      : unit == 0xA0   ? ' '
                                       : '?';
    }
    return result;
}

std::string decoded(const std::string& bytes)
{
    const bool wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
    if (starts_with(bytes, "\xFE\xFF") || (wide && bytes[0] == 0))
        return from_utf16(bytes, true);
    if (starts_with(bytes, "\xFF\xFE") || wide)
        return from_utf16(bytes, false);

    const std::pair<std::string, std::string> plain[] = {
        {"\xEF\xBB\xBF", ""}, {"\xE2\x88\x92", "-"}, {"\xC2\xA0", " "}, {"\x1A", ""}};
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
    const std::string content = decoded(bytes);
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
