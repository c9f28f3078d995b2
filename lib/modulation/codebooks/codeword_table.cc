// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/codebooks/codeword_table.h"

#include "modulation/codebooks/stored_table.h"
#include "modulation/codebooks/table_store.h"
#include "support/errors.h"
#include "support/text_file.h"

#include <boost/crc.hpp>

#include <cstring>
#include <iomanip>
#include <iostream>
#include <map>

namespace gr::mrimci {
namespace {

void check_values(const codeword_table& table)
{
    std::map<std::vector<float>, size_t> seen;
    for (size_t row = 0; row < table.size(); ++row) {
        const auto parts = single_precision(table[row]);
        for (size_t i = 0; i < parts.size(); ++i)
            if (!std::isfinite(parts[i]))
                reject("row ", row + 1, ", column ", i / 2 + 1, " is ",
                       std::isnan(parts[i]) ? "NaN" : "infinite",
                       "; allowed: finite numbers");
        const auto [earlier, is_new] = seen.try_emplace(parts, row);
        if (!is_new)
            reject("row ", row + 1, " is a duplicate of row ", earlier->second + 1,
                   "; no receiver could tell them apart");
    }
}

//! A scheme is built many times over, by every block and check that names it.
void say_once(const std::string& message)
{
    const std::lock_guard lock(table_store().mutex);
    if (table_store().said.insert(message).second)
        std::cerr << "mrimci: " + message + "\n";
}

} // namespace

// Adding zero makes -0 and +0 the same.
std::vector<float> single_precision(const std::vector<cdouble>& row)
{
    std::vector<float> parts;
    for (const cdouble& value : row)
        parts.insert(parts.end(), {static_cast<float>(value.real()) + 0.0F,
                                   static_cast<float>(value.imag()) + 0.0F});
    return parts;
}

void check_table_shape(size_t rows, size_t columns)
{
    if (rows < 2 || rows > max_codewords || !is_power_of_two(rows))
        reject("the table has ", rows, " rows; allowed: a power of two from 2 to ",
               max_codewords, ", one row per codeword");
    if (columns < 1 || columns > max_codeword_carriers)
        reject("the table has ", columns, " columns; allowed: 1 to ",
               max_codeword_carriers, ", one per subcarrier",
               columns > rows ? " (is it transposed?)" : "");
}

codeword_table read_codeword_table(const std::string& path, const table_layout& layout)
{
    const std::string bytes = read_file(path);
    const auto starts_with = [&bytes](const char* mark) {
        return bytes.rfind(mark, 0) == 0;
    };
    const std::string ending =
        lower_case(path.substr(path.size() - std::min<size_t>(path.size(), 4)));
    try {
        if (starts_with("PK\x03\x04"))
            reject("this is a zip archive, such as .npz or .xlsx; allowed: .npy, .mat or "
                   "CSV");
        const bool is_npy = starts_with("\x93NUMPY");
        const bool is_mat = !is_npy && (starts_with("MATLAB ") || ending == ".mat");
        if (layout.variable && !is_mat)
            reject("var= picks a matrix in a .mat file, and this is none");
        stored_table stored = is_npy   ? parse_npy_table(bytes)
                              : is_mat ? read_mat_table(path, layout.variable)
                                       : parse_csv_table(bytes);
        const std::string source =
            is_mat ? text(path, ", ", shown(stored.variable)) : path;
        std::vector<std::string> notes(1);
        codeword_table table = codewords_of(std::move(stored), layout, notes);
        check_values(table);
        notes[0] = text(source, ": ", table.size(), " codewords × ", table[0].size(),
                        table[0].size() == 1 ? " carrier" : " carriers");
        say_once(joined(notes, "; "));
        return table;
    } catch (const std::invalid_argument& error) {
        reject(path, ": ", error.what());
    }
}

std::string fingerprint(const codeword_table& table)
{
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~uint64_t{0}, ~uint64_t{0}, true, true>
        crc;
    crc.process_byte(table[0].size());
    for (const auto& row : table) {
        for (const float part : single_precision(row)) {
            uint32_t word = 0;
            std::memcpy(&word, &part, sizeof word);
            for (int shift = 0; shift < 32; shift += 8)
                crc.process_byte(word >> shift & 0xFF);
        }
    }
    return text(std::hex, std::setfill('0'), std::setw(16), crc.checksum());
}

std::string remember_codeword_table(const codeword_table& table)
{
    check_table_shape(table.size(), table.empty() ? 0 : table[0].size());
    check_values(table);
    std::string id = fingerprint(table);
    const std::lock_guard lock(table_store().mutex);
    table_store().tables.try_emplace(id, table);
    return id;
}

codeword_table recall_codeword_table(const std::string& id)
{
    const std::lock_guard lock(table_store().mutex);
    const auto found = table_store().tables.find(id);
    if (found == table_store().tables.end())
        reject("codebook: id=", shown(id),
               " is no array of this process; save the array and use file=PATH");
    return found->second;
}

} // namespace gr::mrimci
