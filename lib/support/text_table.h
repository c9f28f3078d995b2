// SPDX-License-Identifier: GPL-3.0-or-later
// Tables in text, as MATLAB, numpy, pandas, spreadsheets and digitisers write them.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

namespace gr::mrimci {

//! What a table's numbers may be.
enum class cell_kind {
    real,   //!< finite, and perhaps in per cent
    complex //!< such as 1+2i or (1+2j). NaN counts, so that its place can be named
};

struct cell_number {
    std::complex<double> value;
    bool is_complex = false;     //!< as it is written
    bool in_parentheses = false; //!< a real one, which was read as negative
};

//! A comma in a cell is a decimal comma.
std::optional<cell_number> parse_cell(std::string cell, cell_kind kind);

struct text_row {
    size_t line;                    //!< from 1
    std::vector<std::string> cells; //!< trimmed and unquoted
    std::string comment;            //!< the line from its leading # or %, if it has one
};

struct text_table {
    std::vector<text_row> rows; //!< with titles, headers and comments, but no blank ones
    bool has_zero_bytes = false;
    std::string note; //!< what had to be inferred of the numbers' signs, if anything
};

//! Finds the encoding and the separator. The cells are in UTF-8.
text_table read_text_table(const std::string& bytes, cell_kind kind);

} // namespace gr::mrimci
