// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/erasure/reed_solomon.h"

#include "support/errors.h"

#include <isa-l/erasure_code.h>

#include <algorithm>

namespace gr::mrimci {
namespace {

uint8_t cauchy_entry(size_t row, size_t column)
{
    return gf_inv(static_cast<uint8_t>((max_block_size - 1 - row) ^ column));
}

size_t longest_of(const std::vector<byte_string>& parts)
{
    size_t longest = 0;
    for (const byte_string& part : parts)
        longest = std::max(longest, part.size());
    return longest;
}

std::vector<uint8_t*> pointers_to(std::vector<byte_string>& strings, size_t length)
{
    std::vector<uint8_t*> pointers;
    pointers.reserve(strings.size());
    for (byte_string& each : strings) {
        each.resize(length);
        pointers.push_back(each.data());
    }
    return pointers;
}

//! The matrix lies row by row, and has a column for each input.
std::vector<byte_string> multiply(byte_string matrix, std::vector<byte_string> inputs,
                                  size_t length)
{
    constexpr size_t table_bytes_per_entry = 32;
    std::vector<byte_string> outputs(matrix.size() / inputs.size());
    const auto columns = static_cast<int>(inputs.size());
    const auto rows = static_cast<int>(outputs.size());
    byte_string tables(table_bytes_per_entry * matrix.size());
    ec_init_tables(columns, rows, matrix.data(), tables.data());
    ec_encode_data(static_cast<int>(length), columns, rows, tables.data(),
                   pointers_to(inputs, length).data(),
                   pointers_to(outputs, length).data());
    return outputs;
}

} // namespace

std::vector<byte_string> parity_of(const std::vector<byte_string>& parts, size_t rows)
{
    in_range("parts", parts.size(), 1, max_block_size - 1);
    in_range("rows", rows, 1, max_block_size - parts.size());
    byte_string matrix;
    for (size_t row = 0; row < rows; ++row)
        for (size_t column = 0; column < parts.size(); ++column)
            matrix.push_back(cauchy_entry(row, column));
    return multiply(matrix, parts, longest_of(parts));
}

bool rebuild_parts(std::vector<byte_string>& parts,
                   const std::map<size_t, byte_string>& parity)
{
    std::vector<size_t> known, missing;
    for (size_t column = 0; column < parts.size(); ++column)
        (parts[column].empty() ? missing : known).push_back(column);
    if (missing.empty())
        return true;
    if (parity.size() < missing.size())
        return false;
    const size_t length = parity.begin()->second.size();
    if (length == 0 || longest_of(parts) > length)
        return false;

    // A row minus the known parts' share of it is a sum of the missing parts alone.
    std::vector<byte_string> inputs;
    inputs.reserve(parts.size());
    for (const size_t column : known)
        inputs.push_back(parts[column]);
    byte_string to_syndromes, from_missing;
    auto row = parity.begin();
    for (size_t used = 0; used < missing.size(); ++used, ++row) {
        if (row->second.size() != length || row->first >= max_block_size ||
            row->first + parts.size() >= max_block_size)
            return false;
        inputs.push_back(row->second);
        for (const size_t column : known)
            to_syndromes.push_back(cauchy_entry(row->first, column));
        for (size_t other = 0; other < missing.size(); ++other) {
            to_syndromes.push_back(other == used ? 1 : 0);
            from_missing.push_back(cauchy_entry(row->first, missing[other]));
        }
    }
    byte_string inverse(from_missing.size());
    gf_invert_matrix(from_missing.data(), inverse.data(),
                     static_cast<int>(missing.size()));
    std::vector<byte_string> found =
        multiply(inverse, multiply(to_syndromes, std::move(inputs), length), length);
    for (size_t i = 0; i < missing.size(); ++i)
        parts[missing[i]] = std::move(found[i]);
    return true;
}

} // namespace gr::mrimci
