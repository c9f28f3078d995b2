// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_segment.h"

#include "support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

//! Sizes are a × 2^j. The sets are numbered by a = 2, 3, 5, 7, 9, 11, 13, 15.
size_t lifting_set(size_t lifting)
{
    while (lifting % 2 == 0)
        lifting /= 2;
    return lifting / 2;
}

/*!
 * A check tells the less, the more bits it has, and the more of those are in the two
 * punctured columns. Taking such rows last saves about a third of the iterations.
 */
std::vector<uint8_t> decoding_order(const ldpc_segment& code)
{
    const auto rank = [&code](size_t row) {
        const auto first = code.edges.begin() + code.row_start[row];
        const auto last = code.edges.begin() + code.row_start[row + 1];
        const auto punctured =
            std::count_if(first, last, [](const auto& edge) { return edge.column < 2; });
        return std::pair(punctured, last - first);
    };
    std::vector<uint8_t> rows(code.rows());
    std::iota(rows.begin(), rows.end(), 0);
    std::stable_sort(rows.begin(), rows.end(),
                     [&rank](size_t a, size_t b) { return rank(a) < rank(b); });
    return rows;
}

} // namespace

std::vector<int> lifting_sizes()
{
    std::vector<int> sizes;
    for (int size = 2; size <= largest_lifting; ++size)
        if (lifting_set(size) < 8)
            sizes.push_back(size);
    return sizes;
}

ldpc_segment::ldpc_segment(size_t sent_bits, size_t message_bits, int graph_number,
                           int lifting_size)
    : n(sent_bits), k(message_bits), graph(graph_number), lifting(lifting_size),
      message_columns(nr_base_graph(graph).message_columns),
      punctured(std::min(k, 2 * lifting))
{
    // The decoder needs three parity columns to recover the two punctured ones. With
    // fewer, send the whole message instead.
    if (n < k - punctured + 3 * lifting)
        punctured = 0;
    const base_graph& base = nr_base_graph(graph);
    cycle = k - punctured + base.rows * lifting;
    const size_t parity_sent = std::min(n, cycle) - (k - punctured);
    const size_t rows_used = std::max<size_t>(core_rows, ceil_div(parity_sent, lifting));

    row_start.assign(rows_used + 1, 0);
    for (const auto& entry : base.entries) {
        if (entry.row >= rows_used)
            break;
        const bool filler = entry.column < message_columns && entry.column * lifting >= k;
        if (!filler && entry.column < core_columns()) {
            const auto shift =
                static_cast<uint16_t>(entry.shifts[lifting_set(lifting)] % lifting);
            edges.push_back({entry.column, shift, 0, 0});
        }
        row_start[entry.row + 1] = edges.size();
    }

    schedule = decoding_order(*this);
    for (const size_t row : schedule)
        for (size_t i = row_start[row]; i < row_start[row + 1]; ++i)
            last_shift[edges[i].column] = edges[i].shift;
    auto previous = last_shift;
    for (const size_t row : schedule) {
        for (size_t i = row_start[row]; i < row_start[row + 1]; ++i) {
            edge& link = edges[i];
            link.step = (link.shift + lifting - previous[link.column]) % lifting;
            link.final_step = (link.shift + lifting - last_shift[link.column]) % lifting;
            previous[link.column] = link.shift;
        }
    }
}

} // namespace gr::mrimci
