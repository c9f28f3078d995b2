// SPDX-License-Identifier: GPL-3.0-or-later
// Finds a table among the variables of a .mat file.

#include "modulation/codebooks/mat_file.h"
#include "modulation/codebooks/stored_table.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

//! The variable that is wanted, or the one called "codebook", or else the only matrix.
mat_file::matrix choose_matrix(const mat_file& file,
                               const std::optional<std::string>& wanted)
{
    std::vector<mat_file::matrix> candidates;
    std::vector<std::string> names;
    for (const auto& matrix : file.matrices()) {
        if (matrix.size() < 2)
            continue;
        if (wanted ? matrix.name == *wanted : lower_case(matrix.name) == "codebook")
            return matrix;
        candidates.push_back(matrix);
        names.push_back(
            text(shown(matrix.name), " of ", matrix.rows, " × ", matrix.columns));
    }
    if (candidates.empty())
        reject("the file holds no numeric matrix; those inside a struct or cell are not "
               "read");
    if (wanted)
        reject("var=", shown(*wanted), " is no matrix in it; allowed: ", joined(names));
    if (candidates.size() > 1)
        reject("the file holds ", candidates.size(), " numeric matrices (", joined(names),
               "); say which with var=NAME");
    return candidates[0];
}

} // namespace

stored_table read_mat_table(const std::string& path,
                            const std::optional<std::string>& variable)
{
    mat_file file(path);
    const mat_file::matrix matrix = choose_matrix(file, variable);
    check_stored_shape(matrix.rows, matrix.columns);
    const std::vector<cdouble> values = file.read(matrix.name, 0, matrix.size());
    stored_table table;
    table.cells.assign(matrix.rows, std::vector<cdouble>(matrix.columns));
    for (size_t i = 0; i < values.size(); ++i)
        table.cells[i % matrix.rows][i / matrix.rows] = values[i];
    table.variable = matrix.name;
    table.is_complex = matrix.is_complex;
    return table;
}

} // namespace gr::mrimci
