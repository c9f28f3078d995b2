// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/codebooks/stored_table.h"

#include "support/errors.h"

#include <algorithm>
#include <array>
#include <set>

namespace gr::mrimci {
namespace {

//! Real and imaginary parts apart, after a column for each bit of a label.
constexpr size_t max_columns = 2 * max_codeword_carriers + 16;

using row_order = std::vector<size_t>; //!< the label of each row

bool can_be_codewords(size_t count)
{
    return count >= 2 && count <= max_codewords && is_power_of_two(count);
}

codeword_table transposed(const codeword_table& cells)
{
    codeword_table result(cells[0].size());
    for (const auto& row : cells)
        for (size_t column = 0; column < row.size(); ++column)
            result[column].push_back(row[column]);
    return result;
}

bool has_equal_rows(const codeword_table& cells)
{
    std::set<std::vector<float>> seen;
    return !std::all_of(cells.begin(), cells.end(), [&](const auto& row) {
        return seen.insert(single_precision(row)).second;
    });
}

//! A table has more codewords than carriers, unless it is of a very low rate.
bool seems_transposed(const codeword_table& cells)
{
    const size_t rows = cells.size();
    const size_t columns = cells[0].size();
    if (columns < 2 * rows || !can_be_codewords(columns) ||
        has_equal_rows(transposed(cells)))
        return false;
    if (can_be_codewords(rows) && columns <= max_codeword_carriers &&
        !has_equal_rows(cells))
        reject("the table has ", rows, " rows and ", columns,
               " columns, and may be transposed. Add codewords=columns for ", columns,
               " codewords × ", rows, " carriers, or codewords=rows for ", rows,
               " codewords × ", columns, " carriers");
    return true;
}

//! The labels in some columns, if each from `lowest` up is there once. With `base` 2, a
//! cell such as 110 is read as bits, and several cells as one bit each.
std::optional<row_order> labels_in(const codeword_table& cells, size_t first,
                                   size_t count, uint64_t base, size_t lowest = 0)
{
    row_order order;
    std::vector<bool> seen(cells.size());
    for (const auto& row : cells) {
        uint64_t label = 0;
        for (size_t column = first; column < first + count; ++column) {
            const double value = row[column].real();
            if (row[column].imag() != 0 ||
                !(value >= 0 && value < (count > 1 ? 2 : 2e15)) ||
                value != std::floor(value))
                return std::nullopt;
            for (const char digit : std::to_string(static_cast<uint64_t>(value))) {
                if (static_cast<uint64_t>(digit - '0') >= base)
                    return std::nullopt;
                label = label * base + static_cast<uint64_t>(digit - '0');
            }
        }
        label -= lowest;
        if (label >= cells.size() || seen[label])
            return std::nullopt;
        seen[label] = true;
        order.push_back(label);
    }
    return order;
}

std::optional<row_order> any_labels_in(const codeword_table& cells, size_t first,
                                       size_t count)
{
    auto order = labels_in(cells, first, count, 2);
    for (size_t lowest = 0; !order && count == 1 && lowest < 2; ++lowest)
        order = labels_in(cells, first, 1, 10, lowest);
    return order;
}

bool is_named_as_label(const stored_table& table, size_t column)
{
    if (table.column_names.empty())
        return false;
    const std::string name = lower_case(table.column_names[column]);
    const auto has = [&name](const char* word) { return name.find(word) != name.npos; };
    return has("bit") || has("label") || has("index") || has("word") || has("row") ||
           name == "b0" || name == "b1" || name == "id" || name == "no";
}

//! How many leading columns are labels, as far as that is plain.
size_t count_label_columns(const stored_table& table)
{
    const codeword_table& cells = table.cells;
    const size_t columns = cells[0].size();
    const auto bits = static_cast<size_t>(floor_log2(cells.size()));
    const auto is_counting = [](const std::optional<row_order>& order) {
        return order && std::is_sorted(order->begin(), order->end());
    };
    if (columns < 2)
        return 0;
    const bool has_bit_columns =
        bits > 1 && columns > bits && labels_in(cells, 0, bits, 2);
    if (is_named_as_label(table, 0))
        return has_bit_columns ? bits : 1;
    // No carrier takes the values 0, 1, 10, 11, but one may well take 0 and 1.
    if (bits < 2)
        return 0;
    if (labels_in(cells, 0, 1, 2) ||
        (bits > 2 && is_counting(any_labels_in(cells, 0, 1))))
        return 1;
    if (any_labels_in(cells, 0, 1))
        reject("the first column may be a carrier, or may number the rows. Add labels=0 "
               "for a carrier, or labels=1");
    const auto is_no_bit = [](const cdouble& value) {
        return value != 0.0 && value != 1.0;
    };
    const bool has_other_values = std::any_of(cells.begin(), cells.end(), [&](auto& row) {
        return std::any_of(row.begin(), row.end(), is_no_bit);
    });
    if (has_bit_columns && has_other_values && is_counting(labels_in(cells, 0, bits, 2)))
        reject("the first ", bits,
               " columns may be carriers, or the bits of each row's "
               "label. Add labels=0 for carriers, or labels=",
               bits);
    return 0;
}

//! Moves bit labels from the last column to the first, and says whether there were any.
bool bring_labels_forward(stored_table& table)
{
    const size_t last = table.cells[0].size() - 1;
    if (table.cells.size() < 4 || last == 0 || !labels_in(table.cells, last, 1, 2))
        return false;
    for (auto& row : table.cells)
        std::rotate(row.begin(), row.end() - 1, row.end());
    if (auto& names = table.column_names; !names.empty())
        std::rotate(names.begin(), names.end() - 1, names.end());
    return true;
}

void take_off_labels(stored_table& table, size_t count, const std::string& which,
                     std::vector<std::string>& notes)
{
    if (count >= table.cells[0].size())
        reject("labels=", count, " leaves no carrier; the table has ",
               table.cells[0].size(), " columns");
    const auto order = any_labels_in(table.cells, 0, count);
    if (!order)
        reject(which, " should label the rows, but not every label from 0 to ",
               table.cells.size() - 1, " is there once. For carriers, add labels=0");
    const auto skipped = static_cast<std::ptrdiff_t>(count);
    codeword_table sorted(table.cells.size());
    for (size_t row = 0; row < sorted.size(); ++row)
        sorted[(*order)[row]].assign(table.cells[row].begin() + skipped,
                                     table.cells[row].end());
    table.cells = std::move(sorted);
    auto& names = table.column_names;
    if (!names.empty())
        names.erase(names.begin(), names.begin() + skipped);
    notes.push_back(text("the labels are in ", which,
                         std::is_sorted(order->begin(), order->end())
                             ? ""
                             : ", and the rows were sorted by them"));
}

//! The columns of a carrier's real and imaginary part.
std::pair<size_t, size_t> columns_of(size_t carrier, size_t carriers, bool in_pairs)
{
    return in_pairs ? std::pair(2 * carrier, 2 * carrier + 1)
                    : std::pair(carrier, carriers + carrier);
}

void check_column_names(const std::vector<std::string>& names)
{
    for (size_t column = 1; column < names.size(); ++column) {
        const std::string name = lower_case(names[column]);
        const std::string before = lower_case(names[column - 1]);
        const auto ends_in = [](const std::string& value, const std::string& end) {
            return value.size() >= 3 && value.compare(value.size() - 3, 3, end) == 0;
        };
        if (name.find("imag") != std::string::npos ||
            (name.rfind("im", 0) == 0 && before.rfind("re", 0) == 0) ||
            (name.rfind('q', 0) == 0 && before.rfind('i', 0) == 0) ||
            (ends_in(name, "_im") && ends_in(before, "_re")))
            reject("column ", shown(names[column]),
                   " looks like a separate imaginary part. Add parts=",
                   column == 1 ? "pairs" : "halves",
                   ", or give one column per subcarrier, such as 1+2i");
    }
}

//! Whether idle carriers show as two zeros, or the sizes are too varied for real symbols.
bool seems_split(const codeword_table& cells)
{
    const size_t carriers = cells[0].size() / 2;
    std::set<float> fractions;
    std::array<bool, 2> zeros_pair_up{true, true};
    bool has_zeros = false;
    for (const auto& row : cells) {
        for (const cdouble& value : row) {
            has_zeros = has_zeros || value == 0.0;
            if (std::isfinite(value.real()) && value.real() != std::floor(value.real()))
                fractions.insert(static_cast<float>(std::abs(value.real())));
        }
        for (size_t way = 0; way < 2; ++way) {
            for (size_t carrier = 0; carrier < carriers; ++carrier) {
                const auto [real, imaginary] = columns_of(carrier, carriers, way == 0);
                zeros_pair_up[way] =
                    zeros_pair_up[way] && (row[real] == 0.0) == (row[imaginary] == 0.0);
            }
        }
    }
    return fractions.size() > 1 || (has_zeros && (zeros_pair_up[0] || zeros_pair_up[1]));
}

void check_parts_are_together(const stored_table& table, std::vector<std::string>& notes)
{
    if (table.is_complex || table.cells[0].size() % 2 != 0)
        return;
    check_column_names(table.column_names);
    // Text has no type, so its parts are often written apart.
    if (table.is_text && table.cells.size() > 2 && seems_split(table.cells))
        reject(
            "all numbers are real, so the columns may be real and imaginary parts. Add "
            "parts=pairs for re, im, re, im; parts=halves for all real parts first; or "
            "parts=real for real codewords");
    notes.emplace_back("all are real (for real and imaginary parts in separate columns, "
                       "add parts=pairs or parts=halves)");
}

codeword_table with_parts_joined(const codeword_table& cells, bool in_pairs)
{
    const size_t carriers = cells[0].size() / 2;
    if (cells[0].size() % 2 != 0)
        reject("parts= needs two columns for each carrier, but there are ",
               cells[0].size());
    codeword_table result;
    for (const auto& row : cells) {
        auto& codeword = result.emplace_back();
        for (size_t carrier = 0; carrier < carriers; ++carrier) {
            const auto [real, imaginary] = columns_of(carrier, carriers, in_pairs);
            if (row[real].imag() != 0 || row[imaginary].imag() != 0)
                reject("parts= is for real numbers, but row ", result.size(),
                       " has complex ones");
            codeword.emplace_back(row[real].real(), row[imaginary].real());
        }
    }
    return result;
}

} // namespace

void check_stored_shape(size_t rows, size_t columns)
{
    if (std::min(rows, columns) == 0 || std::min(rows, columns) > max_columns ||
        std::max(rows, columns) > max_codewords)
        check_table_shape(rows, columns);
}

codeword_table codewords_of(stored_table table, const table_layout& layout,
                            std::vector<std::string>& notes)
{
    if (!table.note.empty())
        notes.push_back(table.note);
    const bool columns_are_explained =
        layout.parts != "auto" || layout.labels || !table.column_names.empty();
    if (layout.codewords == "columns" ||
        (layout.codewords == "auto" && !columns_are_explained &&
         seems_transposed(table.cells))) {
        table.cells = transposed(table.cells);
        table.column_names.clear();
        notes.emplace_back("each column is a codeword");
    }
    check_table_shape(table.cells.size(), 1);
    const size_t labels = layout.labels ? *layout.labels : count_label_columns(table);
    if (labels > 1)
        take_off_labels(table, labels, text("the first ", labels, " columns"), notes);
    else if (labels == 1)
        take_off_labels(table, 1, "the first column", notes);
    else if (!layout.labels && bring_labels_forward(table))
        take_off_labels(table, 1, "the last column", notes);
    if (layout.parts == "auto")
        check_parts_are_together(table, notes);
    else if (layout.parts != "real")
        table.cells = with_parts_joined(table.cells, layout.parts == "pairs");
    check_table_shape(table.cells.size(), table.cells[0].size());
    return std::move(table.cells);
}

} // namespace gr::mrimci
