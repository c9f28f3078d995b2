// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/text_table.h"

#include "support/errors.h"
#include "support/text_file.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

namespace gr::mrimci {
namespace {

constexpr size_t npos = std::string::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

//! Where the quotes that open at `start` close. Two quotes in a row stand for one.
size_t closing_quote(const std::string& line, size_t start)
{
    size_t at = line.find('"', start + 1);
    while (at != npos && line.compare(at, 2, "\"\"") == 0)
        at = line.find('"', at + 2);
    return at;
}

//! Puts "1", "+", "2i" together again.
void join_complex_parts(std::vector<std::string>& cells)
{
    std::vector<std::string> whole;
    for (size_t i = 0; i < cells.size(); ++i) {
        const bool joins = (cells[i] == "+" || cells[i] == "-") && i > 0 &&
                           i + 1 < cells.size() &&
                           cells[i + 1].find_first_of("ijIJ") != npos;
        if (joins) {
            whole.back() += cells[i] + cells[i + 1];
            ++i;
        } else {
            whole.push_back(cells[i]);
        }
    }
    cells = std::move(whole);
}

//! Splits outside quotes and parentheses. The separator " " is any run of blanks.
std::vector<std::string> split_cells(std::string line, const std::string& separator,
                                     cell_kind kind)
{
    const bool by_blanks = separator == " ";
    if (by_blanks)
        std::replace(line.begin(), line.end(), '\t', ' ');
    const size_t last_parenthesis = line.rfind(')');
    std::vector<std::string> cells(1);
    for (size_t i = 0; i < line.size(); ++i) {
        std::string& cell = cells.back();
        if (line.compare(i, separator.size(), separator) == 0) {
            i += separator.size() - 1;
            if (!by_blanks || !cell.empty())
                cells.emplace_back();
        } else if (line[i] == '"' && cell.empty()) {
            const size_t end = std::min(closing_quote(line, i), line.size());
            for (++i; i < end; i += line[i] == '"' ? 2 : 1)
                cell += line[i];
        } else if (line[i] == '(' && last_parenthesis != npos && i < last_parenthesis) {
            const size_t end = line.find(')', i);
            cell += line.substr(i, end + 1 - i);
            i = end;
        } else if (line[i] != ' ' || !cell.empty()) {
            cell += line[i];
        }
    }
    for (auto& cell : cells)
        cell = trimmed(cell);
    if (by_blanks && cells.back().empty())
        cells.pop_back();
    if (by_blanks && kind == cell_kind::complex)
        join_complex_parts(cells);
    return cells;
}

std::string comment_in(const std::string& line)
{
    const size_t first = line.find_first_not_of(" \t,;\"");
    return first != npos && (line[first] == '#' || line[first] == '%')
               ? line.substr(first)
               : "";
}

//! The lines at both ends, as a long preamble may hold any punctuation.
std::vector<std::string> sample_of(const std::vector<std::string>& lines)
{
    constexpr size_t max_lines = 100, max_bytes = 1 << 18;
    std::vector<std::string> sample;
    const auto take = [&](auto line, auto end) {
        for (size_t count = 0, bytes = 0;
             line != end && count < max_lines && bytes < max_bytes; ++line)
            if (!line->empty() && comment_in(*line).empty()) {
                sample.push_back(*line);
                bytes += line->size();
                ++count;
            }
    };
    take(lines.begin(), lines.end());
    take(lines.rbegin(), lines.rend());
    return sample;
}

//! That which leaves the most rows of numbers of one width, and the least else in them.
//! A title with numbers in it is no such row.
std::string choose_separator(const std::vector<std::string>& lines, cell_kind kind)
{
    const std::vector<std::string> sample = sample_of(lines);
    std::string best;
    std::tuple<size_t, int64_t, size_t> best_score;
    // A comma comes late, since it may be the decimal mark.
    for (const std::string separator : {"\t", ";", "|", ", ", ",", " "}) {
        // In a codebook, "1,0, 0,1" is four values.
        if (separator == ", " && kind == cell_kind::complex)
            continue;
        decltype(best_score) score;
        auto& [rows, tidiness, lone_numbers] = score;
        std::map<size_t, size_t> rows_by_width;
        for (const std::string& line : sample) {
            size_t numbers = 0;
            int64_t other_bytes = 0;
            const std::vector<std::string> cells = split_cells(line, separator, kind);
            for (const std::string& cell : cells)
                if (parse_cell(cell, kind))
                    ++numbers;
                else
                    other_bytes += static_cast<int64_t>(cell.size());
            if (numbers >= 2)
                rows = std::max(rows, ++rows_by_width[cells.size()]);
            tidiness -= numbers >= 2 ? other_bytes : 0;
            lone_numbers += numbers == 1 ? 1 : 0;
        }
        if (best.empty() || score > best_score)
            std::tie(best, best_score) = std::tie(separator, score);
    }
    return best;
}

//! A spreadsheet puts a cell that holds line breaks in quotes.
void join_quoted_lines(std::vector<std::string>& lines)
{
    constexpr size_t max_breaks = 8;
    const auto has_odd_quotes = [](const std::string& line) {
        return std::count(line.begin(), line.end(), '"') % 2 == 1;
    };
    for (size_t i = 0; i < lines.size(); ++i) {
        if (!has_odd_quotes(lines[i]) || !comment_in(lines[i]).empty())
            continue;
        const size_t quote = lines[i].rfind('"');
        if (quote > 0 && std::string(",;|\t").find(lines[i][quote - 1]) == npos)
            continue;
        const size_t limit = std::min(i + 1 + max_breaks, lines.size());
        size_t last = i + 1;
        while (last < limit && !has_odd_quotes(lines[last]))
            ++last;
        for (size_t next = i + 1; last < limit && next <= last; ++next)
            lines[i] += " " + std::exchange(lines[next], "");
    }
}

size_t filled_cells(const text_row& row)
{
    return row.cells.size() - std::count(row.cells.begin(), row.cells.end(), "");
}

//! Accountants write -0.75 as (0.75), but then never with a minus sign.
std::string note_on_parentheses(const std::vector<text_row>& rows, cell_kind kind)
{
    const text_row* first = nullptr;
    std::string example;
    bool has_minus = false;
    bool has_plain = false;
    for (const text_row& row : rows) {
        size_t numbers = 0;
        std::string found;
        for (const std::string& cell : row.cells) {
            const auto number =
                row.comment.empty() ? parse_cell(cell, kind) : std::nullopt;
            if (!number)
                continue;
            ++numbers;
            if (number->in_parentheses && found.empty())
                found = cell;
            has_plain = has_plain || !number->in_parentheses;
            has_minus = has_minus || cell[0] == '-' || cell.rfind("(-", 0) == 0;
        }
        // A header may number its columns (1), (2) and so on.
        const bool is_data = numbers >= 2 || numbers == filled_cells(row);
        const bool is_header = &row == &rows.front() && numbers < filled_cells(row);
        if (!first && !found.empty() && is_data && !is_header) {
            first = &row;
            example = found;
        }
    }
    if (!first)
        return "";
    if (has_minus || !has_plain)
        reject("line ", first->line, ": the parentheses in ", shown(example),
               " may or may not be a minus sign; allowed: one way to write negative "
               "numbers");
    return text("numbers in parentheses, such as ", example, ", are read as negative");
}

} // namespace

std::optional<cell_number> parse_cell(std::string cell, cell_kind kind)
{
    std::replace(cell.begin(), cell.end(), ',', '.');
    // "1 2" must not be read as 12.
    for (size_t i = 1; i < cell.size(); ++i)
        if (cell[i] == ' ' && is_digit(cell[i - 1]) &&
            is_digit(cell[std::min(cell.find_first_not_of(' ', i), cell.size())]))
            return std::nullopt;

    cell_number number;
    number.is_complex = !cell.empty() && cell.find_first_of("ijIJ") != npos &&
                        lower_case(cell).find("inf") == npos;
    const bool enclosed = cell.size() > 2 && cell.front() == '(' && cell.back() == ')';
    if (enclosed && !number.is_complex) {
        cell = trimmed(cell.substr(1, cell.size() - 2));
        number.in_parentheses = !cell.empty() && cell[0] != '-' && cell[0] != '+';
    }
    if (kind == cell_kind::complex) {
        const auto value = parse_complex(cell);
        if (!value)
            return std::nullopt;
        number.value = *value;
    } else {
        const bool per_cent = !cell.empty() && cell.back() == '%';
        const auto value =
            parse_real(per_cent ? trimmed(cell.substr(0, cell.size() - 1)) : cell);
        if (!value || !(std::abs(*value) <= 1e300))
            return std::nullopt;
        number.value = per_cent ? *value / 100 : *value;
    }
    number.in_parentheses = number.in_parentheses && number.value != 0.0;
    if (number.in_parentheses)
        number.value = -number.value.real();
    return number;
}

text_table read_text_table(const std::string& bytes, cell_kind kind)
{
    constexpr size_t max_cells = 1 << 24;
    text_table table;
    std::vector<std::string> lines = text_lines(bytes);
    size_t separators = 0;
    for (std::string& line : lines) {
        const auto end = std::remove(line.begin(), line.end(), '\0');
        table.has_zero_bytes = table.has_zero_bytes || end != line.end();
        line.erase(end, line.end());
        separators += std::count_if(line.begin(), line.end(), [](char c) {
            return c == ',' || c == ';' || c == '\t' || c == '|';
        });
    }
    if (separators > 2 * max_cells)
        reject("the table has too many cells; allowed: up to ", max_cells);
    join_quoted_lines(lines);

    const std::string separator = choose_separator(lines, kind);
    size_t cells = 0;
    for (size_t i = 0; i < lines.size(); ++i) {
        text_row row{i + 1, split_cells(lines[i], separator, kind), comment_in(lines[i])};
        if ((cells += row.cells.size()) > max_cells)
            reject("the table has too many cells; allowed: up to ", max_cells);
        if (filled_cells(row) > 0 && lines[i].find_first_not_of(" \t,;\"") != npos)
            table.rows.push_back(std::move(row));
    }
    if (bytes.find('(') != npos)
        table.note = note_on_parentheses(table.rows, kind);
    return table;
}

} // namespace gr::mrimci
