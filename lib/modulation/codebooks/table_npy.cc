// SPDX-License-Identifier: GPL-3.0-or-later
// Reads a table from a .npy file.

#include "modulation/codebooks/npy_header.h"
#include "modulation/codebooks/stored_table.h"
#include "support/errors.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>

namespace gr::mrimci {
namespace {

template <class T>
double load(const char* bytes, bool big_endian)
{
    std::array<char, sizeof(T)> ordered{};
    std::copy_n(bytes, sizeof(T), ordered.begin());
    if (big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))
        std::reverse(ordered.begin(), ordered.end());
    T value{};
    std::memcpy(&value, ordered.data(), sizeof(T));
    return static_cast<double>(value);
}

struct element_type {
    double (*load)(const char*, bool);
    size_t size;
};

} // namespace

stored_table parse_npy_table(const std::string& bytes)
{
    const npy_header header(bytes);
    static const std::map<std::string, element_type> types{
        {"c16", {load<double>, 16}}, {"c8", {load<float>, 8}},
        {"f8", {load<double>, 8}},   {"f4", {load<float>, 4}},
        {"i8", {load<int64_t>, 8}},  {"i4", {load<int32_t>, 4}},
        {"i2", {load<int16_t>, 2}},  {"i1", {load<int8_t>, 1}},
        {"u8", {load<uint64_t>, 8}}, {"u4", {load<uint32_t>, 4}},
        {"u2", {load<uint16_t>, 2}}, {"u1", {load<uint8_t>, 1}},
        {"b1", {load<uint8_t>, 1}}};
    const std::string& descr = header.descr;
    const auto type =
        types.find(descr.size() > 3 ? descr.substr(2, descr.size() - 3) : "");
    if (type == types.end())
        reject("the array has dtype ", shown(descr),
               "; allowed: complex64, complex128, float32, float64, integers");

    const std::vector<size_t>& shape = header.shape;
    if (shape.empty() || shape.size() > 2)
        reject("the array has ", shape.size(),
               " dimensions; allowed: 2, as (codewords, subcarriers)");
    const size_t rows = shape[0];
    const size_t columns = shape.size() == 2 ? shape[1] : 1;
    check_stored_shape(rows, columns);

    const auto [load_part, size] = type->second;
    if (bytes.size() < header.length + rows * columns * size)
        reject("the .npy file is cut short");
    const bool by_column = header.by_column;
    const bool big_endian = descr[1] == '>';
    stored_table table;
    table.is_complex = descr[2] == 'c';
    table.cells.assign(rows, std::vector<cdouble>(columns));
    for (size_t row = 0; row < rows; ++row) {
        for (size_t column = 0; column < columns; ++column) {
            const char* element =
                &bytes[header.length +
                       size * (by_column ? column * rows + row : row * columns + column)];
            table.cells[row][column] = {
                load_part(element, big_endian),
                table.is_complex ? load_part(element + size / 2, big_endian) : 0};
        }
    }
    return table;
}

} // namespace gr::mrimci
