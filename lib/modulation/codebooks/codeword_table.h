// Users' tables of codewords: one row per codeword, one column per subcarrier.
#pragma once

#include "support/numeric.h"

#include <string>

namespace gr::mrimci {

using codeword_table = std::vector<std::vector<cdouble>>;

constexpr size_t most_codewords = 65536;
constexpr size_t most_codeword_carriers = 32;

//! Throws unless a table of this shape can be a scheme.
void check_table_shape(size_t rows, size_t columns);

//! Reads and checks a .npy, .mat or CSV file, told apart by content.
codeword_table read_codeword_table(const std::string& path);

//! Checks a table and keeps it for the life of the process, under its fingerprint.
std::string remember_codeword_table(const codeword_table& table);
codeword_table recall_codeword_table(const std::string& id);

//! Sixteen hexadecimal digits that depend on the values in single precision alone.
std::string fingerprint(const codeword_table& table);

// One reader per format. They check the shape, but not the values.
codeword_table parse_npy_table(const std::string& bytes);
codeword_table parse_csv_table(const std::string& bytes);
codeword_table read_mat_table(const std::string& path);

} // namespace gr::mrimci
