// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/own_detector.h"

namespace gr::mrimci {
namespace {

template <class T>
std::vector<T> as_rows(const T* planes, size_t count, size_t width)
{
    std::vector<T> rows(planes ? count * width : 0);
    if (planes)
        transpose(planes, width, count, rows.data());
    return rows;
}

} // namespace

void demap_by(const subblock_detector& own, const modem& scheme, const observations& in,
              float noise_var, const uint8_t* known_index, float* llrs)
{
    const std::vector<cfloat> y = as_rows(in.y, in.count, scheme.subcarriers());
    const std::vector<cfloat> h = as_rows(in.h, in.count, scheme.subcarriers());
    const std::vector<uint8_t> index =
        as_rows(known_index, in.count, scheme.index_bits());
    std::vector<float> rows = known_index ? as_rows(llrs, in.count, scheme.bits())
                                          : std::vector<float>(in.count * scheme.bits());
    own({y.data(), h.data(), in.count, scheme.subcarriers(), scheme.bits(),
         scheme.index_bits(), noise_var, known_index ? index.data() : nullptr},
        rows.data());
    transpose(rows.data(), in.count, scheme.bits(), llrs);
}

void decide_bits(const float* llrs, size_t count, uint8_t* bits)
{
    std::transform(llrs, llrs + count, bits, [](float llr) { return llr < 0; });
}

} // namespace gr::mrimci
