// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/detection/exhaustive.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {

void detect_exhaustively(const modem& scheme, const observations& in, uint8_t* bits)
{
    const size_t codewords = size_t{1} << scheme.bits();
    const size_t chunk = std::min<size_t>(codewords, 512);
    std::vector<cfloat> x(chunk * scheme.subcarriers());
    std::vector<double> distance(chunk);
    std::vector<double> shortest(in.count, std::numeric_limits<double>::infinity());
    std::vector<size_t> nearest(in.count, 0);

    for (size_t first = 0; first < codewords; first += chunk) {
        scheme.modulate(counting_bits(scheme.bits(), first, chunk).data(), chunk,
                        x.data());
        for (size_t block = 0; block < in.count; ++block) {
            std::fill(distance.begin(), distance.end(), 0);
            for (size_t carrier = 0; carrier < scheme.subcarriers(); ++carrier) {
                const cdouble y = in.y[carrier * in.count + block];
                const cdouble h = in.h[carrier * in.count + block];
                for (size_t i = 0; i < chunk; ++i)
                    distance[i] += std::norm(y - h * cdouble(x[carrier * chunk + i]));
            }
            const auto best = std::min_element(distance.begin(), distance.end());
            if (*best < shortest[block]) {
                shortest[block] = *best;
                nearest[block] = first + (best - distance.begin());
            }
        }
    }
    for (size_t bit = 0; bit < scheme.bits(); ++bit)
        for (size_t block = 0; block < in.count; ++block)
            bits[bit * in.count + block] =
                nearest[block] >> (scheme.bits() - 1 - bit) & 1;
}

} // namespace gr::mrimci
