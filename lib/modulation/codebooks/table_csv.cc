// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the codewords in a text table.

#include "modulation/codebooks/stored_table.h"
#include "support/errors.h"
#include "support/text_table.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

bool is_number(const std::string& cell)
{
    return parse_cell(cell, cell_kind::complex).has_value();
}

//! Such as #DIV/0!, #NAME? or #N/A, in any language.
bool is_formula_error(const std::string& cell)
{
    return cell == "#N/A" || cell == "#NV" || cell == "#N/D" ||
           (cell.size() > 2 && cell[0] == '#' && cell != lower_case(cell) &&
            (cell.back() == '!' || cell.back() == '?'));
}

//! A row whose first cell failed in a spreadsheet begins as a comment does.
void check_is_comment(const std::string& line, size_t number)
{
    const size_t end = std::min(line.find_first_of(",;|\t \""), line.size());
    const std::string cell = line.substr(0, end);
    const std::string rest = trimmed(line.substr(end));
    const bool words_follow =
        !rest.empty() && line[end] == ' ' && !is_number(rest.substr(0, rest.find(' ')));
    // A cell that was too narrow for its number shows only hashes.
    const bool was_narrow = cell.size() > 2 && !rest.empty() && line[end] != ' ' &&
                            cell.find_first_not_of('#') == std::string::npos;
    if (was_narrow || (is_formula_error(cell) && !words_follow))
        reject("line ", number, " holds the spreadsheet's error ", shown(cell),
               "; mend that cell, and save the table again");
}

std::vector<text_row> without_comments(text_table table)
{
    if (table.has_zero_bytes)
        reject("this is a binary file of unknown kind; allowed: .npy, .mat or CSV");
    std::vector<text_row> rows;
    for (text_row& row : table.rows) {
        while (row.cells.back().empty())
            row.cells.pop_back();
        if (row.comment.empty())
            rows.push_back(std::move(row));
        else if (row.comment[0] == '#')
            check_is_comment(row.comment, row.line);
    }
    return rows;
}

//! A title or column names: no numbers, except that "I" is more likely a name.
bool is_header(const text_row& row)
{
    const auto is_value = [](const std::string& cell) {
        return (is_number(cell) && cell != "I" && cell != "i") || is_formula_error(cell);
    };
    return !std::all_of(row.cells.begin(), row.cells.end(), is_number) &&
           std::none_of(row.cells.begin(), row.cells.end(), is_value);
}

//! pandas numbers the columns 0, 1, 2, ... in a header of its own.
bool is_column_numbers(const text_row& row)
{
    const size_t skipped = !row.cells.empty() && row.cells[0].empty() ? 1 : 0;
    for (size_t column = skipped; column < row.cells.size(); ++column)
        if (row.cells[column] != text(column - skipped))
            return false;
    return true;
}

} // namespace

stored_table parse_csv_table(const std::string& bytes)
{
    text_table read = read_text_table(bytes, cell_kind::complex);
    stored_table table;
    table.note = read.note;
    const std::vector<text_row> rows = without_comments(std::move(read));
    size_t first = 0;
    while (first < rows.size() && is_header(rows[first]))
        ++first;
    const size_t headers = first;
    if (rows.size() - first > 2 && is_power_of_two(rows.size() - first - 1) &&
        is_column_numbers(rows[first]))
        ++first;
    if (first == rows.size())
        reject("the file holds no numbers");

    // A first column is skipped if it has no name (row numbers) or no content (a margin).
    const auto starts_empty = [](const text_row& row) {
        return !row.cells.empty() && row.cells[0].empty();
    };
    const size_t skipped = starts_empty(rows[first > 0 ? first - 1 : 0]) &&
                                   (first > 0 || starts_empty(rows.back()))
                               ? 1
                               : 0;

    table.is_text = true;
    if (headers > 0 && rows[headers - 1].cells.size() == rows[first].cells.size())
        table.column_names.assign(rows[headers - 1].cells.begin() +
                                      static_cast<std::ptrdiff_t>(skipped),
                                  rows[headers - 1].cells.end());
    for (size_t i = first; i < rows.size(); ++i) {
        const size_t line = rows[i].line;
        const std::vector<std::string>& cells = rows[i].cells;
        if (cells.size() != rows[first].cells.size())
            reject("line ", line, " has ", cells.size(), " values, but line ",
                   rows[first].line, " has ", rows[first].cells.size());
        auto& codeword = table.cells.emplace_back();
        for (size_t column = skipped; column < cells.size(); ++column) {
            const auto number = parse_cell(cells[column], cell_kind::complex);
            if (!number)
                reject("line ", line, ", column ", column + 1, ": ", shown(cells[column]),
                       " is not a number; allowed: forms such as 0.5, 1+2i and (1+2j)");
            codeword.push_back(number->value);
            table.is_complex = table.is_complex || number->is_complex;
        }
    }
    check_stored_shape(table.cells.size(), table.cells[0].size());
    return table;
}

} // namespace gr::mrimci
