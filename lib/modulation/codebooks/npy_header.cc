// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/codebooks/npy_header.h"

#include "support/errors.h"

#include <cmath>
#include <cstdint>
#include <map>

namespace gr::mrimci {
namespace {

size_t text_start(const std::string& bytes) { return bytes[6] == 1 ? 10 : 12; }

//! The dictionary's values as they are written, by their keys without quotes.
std::map<std::string, std::string> entries_of(const std::string& dictionary)
{
    std::map<std::string, std::string> entries;
    std::string key;
    std::string piece;
    int depth = 0;
    char quote = 0;
    for (const char c : dictionary) {
        if (quote || c == '\'' || c == '"') {
            quote = !quote ? c : c == quote ? '\0' : quote;
            piece += c;
        } else if (depth == 0) {
            depth += c == '{' ? 1 : 0;
        } else if (depth == 1 && c == ':') {
            key = trimmed(piece);
            piece.clear();
        } else if (depth == 1 && (c == ',' || c == '}')) {
            if (key.size() > 2)
                entries[key.substr(1, key.size() - 2)] = trimmed(piece);
            key.clear();
            piece.clear();
        } else {
            depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
            piece += c;
        }
    }
    return entries;
}

std::vector<size_t> shape_in(const std::string& tuple)
{
    if (tuple.size() < 2 || tuple.front() != '(' || tuple.back() != ')')
        reject("the .npy header has the shape ", shown(tuple), "; the file is damaged");
    std::vector<size_t> shape;
    for (std::string piece :
         split(without_spaces(tuple.substr(1, tuple.size() - 2)), ',')) {
        // Python 2 marked long integers.
        if (!piece.empty() && piece.back() == 'L')
            piece.pop_back();
        const auto size = parse_real(piece);
        if (size && *size >= 0 && *size < 1e15 && *size == std::floor(*size))
            shape.push_back(static_cast<size_t>(*size));
        else if (!piece.empty())
            reject("the .npy header has the shape ", shown(tuple),
                   "; the file is damaged");
    }
    return shape;
}

} // namespace

size_t npy_header::length_of(const std::string& bytes)
{
    if (bytes.rfind("\x93NUMPY", 0) != 0)
        reject("this is no .npy file");
    if (bytes.size() < prefix_bytes)
        reject("the .npy file is cut short");
    size_t count = 0;
    for (size_t i = text_start(bytes); i-- > 8;)
        count = count << 8 | static_cast<uint8_t>(bytes[i]);
    if (count > 1 << 20)
        reject("the .npy header has ", count, " bytes; the file is damaged");
    return text_start(bytes) + count;
}

npy_header::npy_header(const std::string& bytes) : length(length_of(bytes))
{
    if (bytes.size() < length)
        reject("the .npy file is cut short");
    const auto entries =
        entries_of(bytes.substr(text_start(bytes), length - text_start(bytes)));
    for (const char* key : {"descr", "fortran_order", "shape"})
        if (!entries.count(key))
            reject("the .npy header has no '", key, "'; the file is damaged");
    descr = entries.at("descr");
    shape = shape_in(entries.at("shape"));
    const std::string& order = entries.at("fortran_order");
    if (order != "True" && order != "False")
        reject("the .npy header has the order ", shown(order), "; the file is damaged");
    by_column = order == "True";
}

} // namespace gr::mrimci
