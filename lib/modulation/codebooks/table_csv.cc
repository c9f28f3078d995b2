// SPDX-License-Identifier: GPL-3.0-or-later
// Reads text tables as MATLAB, numpy, pandas and spreadsheets write them.

#include "modulation/codebooks/stored_table.h"
#include "support/errors.h"
#include "support/text_file.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

struct text_row {
    size_t line;
    std::vector<std::string> cells;
};

//! Splits outside quotes and brackets. The delimiter ' ' stands for any run of blanks.
std::vector<std::string> split_cells(const std::string& line, char delimiter)
{
    constexpr size_t max_cells = 2 * max_codewords;
    std::vector<std::string> cells(1);
    bool quoted = false;
    bool bracketed = false;
    for (const char c : line) {
        bracketed = c == '(' || (bracketed && c != ')');
        if (c == '"')
            quoted = !quoted;
        else if (c != delimiter || quoted || bracketed)
            cells.back() += c;
        else if ((delimiter != ' ' || !cells.back().empty()) && cells.size() < max_cells)
            cells.emplace_back();
    }
    for (auto& cell : cells)
        cell = trimmed(cell);
    while (!cells.empty() && cells.back().empty())
        cells.pop_back();
    return cells;
}

//! A comma that survived the splitting can only be a decimal comma.
std::optional<cdouble> parse_cell(std::string cell)
{
    std::replace(cell.begin(), cell.end(), ',', '.');
    // "1 2" must not be read as 12.
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    for (size_t i = 1; i < cell.size(); ++i)
        if (cell[i] == ' ' && is_digit(cell[i - 1]) &&
            is_digit(cell[cell.find_first_not_of(' ', i)]))
            return std::nullopt;
    return parse_complex(cell);
}

bool is_number(const std::string& cell) { return parse_cell(cell).has_value(); }

char find_delimiter(const std::string& line)
{
    for (const char delimiter : {';', '\t', '|', ','})
        if (split_cells(line + delimiter + "x", delimiter).size() > 2)
            return delimiter;
    const auto words = split_cells(line, ' ');
    return std::all_of(words.begin(), words.end(), is_number) ? ' ' : ';';
}

//! The last lines vote, because titles and headers may hold any punctuation.
char choose_delimiter(const std::vector<std::pair<size_t, std::string>>& lines)
{
    std::string votes;
    for (auto line = lines.rbegin(); line != lines.rend() && votes.size() < 3; ++line)
        votes += find_delimiter(line->second);
    return votes.size() == 3 && votes[1] == votes[2] ? votes[1]
           : votes.empty()                           ? ','
                                                     : votes[0];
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

std::vector<text_row> split_rows(const std::string& bytes)
{
    std::vector<std::pair<size_t, std::string>> lines;
    size_t number = 0;
    for (auto& line : text_lines(bytes)) {
        ++number;
        const size_t first = line.find_first_not_of(" \t,;\"");
        if (line.find('\0') != std::string::npos)
            reject("this is a binary file of unknown kind; allowed: .npy, .mat or CSV");
        if (first != std::string::npos && line[first] == '#')
            check_is_comment(line.substr(first), number);
        if (first != std::string::npos && line[first] != '#' && line[first] != '%')
            lines.emplace_back(number, line.erase(line.find_last_not_of(" \t") + 1));
    }
    if (lines.size() > 2 * max_codewords)
        check_table_shape(lines.size(), 1);
    const char delimiter = choose_delimiter(lines);
    std::vector<text_row> rows;
    size_t cells = 0;
    for (const auto& [line, content] : lines) {
        rows.push_back({line, split_cells(content, delimiter)});
        // Headers and row numbers are still in, so this only bounds the memory.
        cells += rows.back().cells.size();
        if (cells > 3 * max_codeword_carriers * max_codewords)
            check_table_shape(lines.size(), rows.back().cells.size());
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
    const std::vector<text_row> rows = split_rows(bytes);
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

    stored_table table;
    table.is_text = true;
    if (headers > 0 && rows[headers - 1].cells.size() == rows[first].cells.size())
        table.column_names.assign(rows[headers - 1].cells.begin() +
                                      static_cast<std::ptrdiff_t>(skipped),
                                  rows[headers - 1].cells.end());
    for (size_t i = first; i < rows.size(); ++i) {
        const auto& [line, cells] = rows[i];
        if (cells.size() != rows[first].cells.size())
            reject("line ", line, " has ", cells.size(), " values, but line ",
                   rows[first].line, " has ", rows[first].cells.size());
        auto& codeword = table.cells.emplace_back();
        for (size_t column = skipped; column < cells.size(); ++column) {
            const auto value = parse_cell(cells[column]);
            if (!value)
                reject("line ", line, ", column ", column + 1, ": ", shown(cells[column]),
                       " is not a number; allowed: forms such as 0.5, 1+2i and (1+2j)");
            codeword.push_back(*value);
            table.is_complex = table.is_complex || value->imag() != 0 ||
                               cells[column].find_first_of("ijIJ") != std::string::npos;
        }
    }
    check_stored_shape(table.cells.size(), table.cells[0].size());
    return table;
}

} // namespace gr::mrimci
