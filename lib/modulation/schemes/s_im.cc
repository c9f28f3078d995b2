// SPDX-License-Identifier: GPL-3.0-or-later
// Spread OFDM-IM (Luong and Ko, 2018): an OFDM-IM subblock times a Walsh-Hadamard matrix
// whose column i is rotated by 2πi / (nM). Every symbol reaches every carrier, so fading
// couples the symbols, and the detector has to try all k of them together.

#include "modulation/schemes/clusters.h"
#include "modulation/schemes/pattern_search.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

constexpr int max_spread_bits = 16;

//! The subblock for each value of the symbol bits.
alphabet spread_symbols(const constellation& points, const pattern& active, int n)
{
    const size_t order = points.size();
    alphabet words(size_t{1} << floor_log2(order) * active.size());
    for (size_t label = 0; label < words.size(); ++label) {
        for (int carrier = 0; carrier < n; ++carrier) {
            cdouble sum = 0;
            size_t rest = label;
            for (auto column = active.rbegin(); column != active.rend();
                 ++column, rest /= order) {
                const double sign = __builtin_parity(carrier & *column) ? -1 : 1;
                sum += sign * points[rest % order] *
                       rotation_by_degrees(360.0 * *column / n / order);
            }
            words[label].insert(words[label].end(), {sum.real(), sum.imag()});
        }
    }
    return words;
}

} // namespace

scheme_definition define_s_im(options& spec)
{
    const int n = spec.one_of("n", 4, {2, 4, 8, 16});
    const int k = spec.integer("k", 2, 1, n);
    const int order = spec.one_of("M", 4, {2, 4, 8, 16, 64});
    const bool qam = spec.word("symbols", {"psk", "qam"}) == "qam";
    const pattern_table patterns = read_patterns(spec, n, k, remo_masks_for_4_2);
    const int bits = floor_log2(patterns.size()) + k * floor_log2(order);
    if (bits > max_spread_bits)
        reject("s-im: the detector would try 2^", bits,
               " codewords per subblock; allowed: n, k and M that give up to 2^",
               max_spread_bits);

    site everywhere;
    for (int coordinate = 0; coordinate < 2 * n; ++coordinate)
        everywhere.coordinates.push_back({coordinate});
    component part;
    for (const auto& active : patterns) {
        everywhere.first_alphabet = static_cast<int>(part.alphabets.size());
        part.table.push_back({everywhere});
        part.alphabets.push_back(
            spread_symbols(qam ? gray_qam(order) : psk(order), active, n));
    }
    scheme_definition definition{n, {}};
    definition.components.push_back(std::move(part));
    definition.bits_per_symbol = floor_log2(order);
    return definition;
}

} // namespace gr::mrimci
