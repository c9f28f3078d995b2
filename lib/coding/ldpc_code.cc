// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/coding/ldpc_code.h>

#include "coding/ldpc_segment.h"
#include "support/bits.h"
#include "support/errors.h"
#include "support/numeric.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

constexpr size_t longest_code = 1 << 27;
constexpr size_t max_segments = 1 << 16;

//! As in TS 38.212, except that base graph 2 takes all rates that graph 1 could reach
//! only by repetition.
int choose_graph(size_t n, size_t k)
{
    return k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || 3 * k < n ? 2 : 1;
}

int choose_lifting(int graph, size_t k)
{
    const size_t columns = graph == 1 ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
    static const std::vector<int> sizes = lifting_sizes();
    return *std::lower_bound(sizes.begin(), sizes.end(),
                             static_cast<int>(ceil_div(k, columns)));
}

//! The first parts get the remainder.
size_t share(size_t total, size_t parts, size_t part)
{
    return total / parts + (part < total % parts ? 1 : 0);
}

} // namespace

ldpc_code::ldpc_code(size_t n, size_t k, int base_graph, int lifting) : d_n(n), d_k(k)
{
    in_range("n", n, 1, longest_code);
    in_range("k", k, 1, n);
    if (base_graph < 0 || base_graph > 2)
        reject("base_graph=", base_graph, " is impossible; allowed: 1, 2");
    if (lifting != 0) {
        const auto sizes = lifting_sizes();
        if (!std::binary_search(sizes.begin(), sizes.end(), lifting))
            reject("lifting=", lifting, " is impossible; allowed: ", joined(sizes));
    }
    int graph = base_graph ? base_graph : choose_graph(n, k);
    const auto capacity = [&] {
        return static_cast<size_t>(nr_base_graph(graph).message_columns) *
               (lifting ? lifting : largest_lifting);
    };
    if (!base_graph && lifting && k > capacity())
        graph = 1;
    const size_t count = ceil_div(k, capacity());
    if (count > max_segments)
        reject("k=", k, " needs ", count, " segments; allowed: up to ", max_segments);

    const int size = lifting ? lifting : choose_lifting(graph, share(k, count, 0));
    for (size_t i = 0; i < count; ++i) {
        const size_t sent = share(n, count, i);
        const size_t message = share(k, count, i);
        if (i > 0 && d_segments.back()->n == sent && d_segments.back()->k == message)
            d_segments.push_back(d_segments.back());
        else
            d_segments.push_back(
                std::make_shared<const ldpc_segment>(sent, message, graph, size));
    }
}

int ldpc_code::base_graph() const { return d_segments[0]->graph; }
int ldpc_code::lifting() const { return static_cast<int>(d_segments[0]->lifting); }

void ldpc_code::encode(const uint8_t* message, size_t count, uint8_t* codeword) const
{
    check_bits(message, count * d_k);
    for (size_t word = 0; word < count; ++word) {
        for (const auto& segment : d_segments) {
            encode_segment(*segment, message, codeword);
            message += segment->k;
            codeword += segment->n;
        }
    }
}

void ldpc_code::decode(const float* llrs, size_t count, uint8_t* message, uint8_t* ok,
                       int iterations, bool early_stop) const
{
    decode(llrs, count, message, ok, iterations,
           early_stop ? stop_rule::on_success : stop_rule::never);
}

void ldpc_code::decode(const float* llrs, size_t count, uint8_t* message, uint8_t* ok,
                       int iterations, stop_rule rule) const
{
    in_range("iterations", iterations, 1, 1000);
    if (count == 0)
        return;
    std::fill_n(ok, count, 1);
    for (const auto& segment : d_segments) {
        decode_segments(*segment, {llrs, d_n, message, d_k, ok, count}, iterations, rule);
        llrs += segment->n;
        message += segment->k;
    }
}

} // namespace gr::mrimci
