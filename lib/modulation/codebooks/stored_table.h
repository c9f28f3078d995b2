// SPDX-License-Identifier: GPL-3.0-or-later
// A table as a file holds it, and the step from there to codewords.
#pragma once

#include "modulation/codebooks/codeword_table.h"

namespace gr::mrimci {

struct stored_table {
    codeword_table cells;                  //!< rows of equal length
    std::vector<std::string> column_names; //!< one for each column, or none
    std::string variable;                  //!< its name in a .mat file
    std::string note;                      //!< what its reader had to infer
    bool is_complex = false;               //!< by its type, or as its numbers are written
    bool is_text = false;
};

//! Throws if no layout could make a scheme of so many cells.
void check_stored_shape(size_t rows, size_t columns);

// One reader per format. They check the size, but not the values.
stored_table parse_npy_table(const std::string& bytes);
stored_table parse_csv_table(const std::string& bytes);
stored_table read_mat_table(const std::string& path,
                            const std::optional<std::string>& variable);

/*!
 * Turns the table, takes off labels and joins real and imaginary parts, as the layout
 * says or as is plain. Throws where there are two ways to read it. Appends what it did
 * to `notes`.
 */
codeword_table codewords_of(stored_table table, const table_layout& layout,
                            std::vector<std::string>& notes);

} // namespace gr::mrimci
