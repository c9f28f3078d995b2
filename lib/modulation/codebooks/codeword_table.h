// SPDX-License-Identifier: GPL-3.0-or-later
// Users' tables of codewords: one row per codeword, one column per subcarrier.
#pragma once

#include "support/numeric.h"

#include <optional>
#include <string>

namespace gr::mrimci {

using codeword_table = std::vector<std::vector<cdouble>>;

constexpr size_t max_codewords = 65536;
constexpr size_t max_codeword_carriers = 32;

//! Throws unless a table of this shape can be a scheme.
void check_table_shape(size_t rows, size_t columns);

//! What the user says about a file. docs/own-scheme.md describes each key.
struct table_layout {
    std::optional<std::string> variable;
    std::string codewords = "auto"; //!< or "rows", or "columns"
    std::optional<size_t> labels;   //!< how many leading columns
    std::string parts = "auto";     //!< or "real", "pairs", or "halves"
};

//! Reads and checks a .npy, .mat or CSV file, told apart by content. Says on standard
//! error what it read, once in a process.
codeword_table read_codeword_table(const std::string& path, const table_layout& layout);

//! Checks a table and keeps it for the life of the process, under its fingerprint.
std::string remember_codeword_table(const codeword_table& table);
codeword_table recall_codeword_table(const std::string& id);

//! Sixteen hexadecimal digits that depend on the values in single precision alone.
std::string fingerprint(const codeword_table& table);

//! I and Q in turn, as they are compared and stored.
std::vector<float> single_precision(const std::vector<cdouble>& row);

} // namespace gr::mrimci
