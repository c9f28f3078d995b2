// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/layer_code.h"

#include "coding/ldpc_kernel.h"
#include "support/bits.h"
#include "support/numeric.h"

#include <boost/integer/mod_inverse.hpp>

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

//! Steps of the golden section give every stretch of the codeword an even share of each
//! kind of bit, and of the frame's time and frequency.
size_t golden_step(size_t n)
{
    size_t step = n * 618034 / 1000000;
    while (std::gcd(step, n) != 1)
        ++step;
    return step;
}

//! to[i] = twice[i × step mod count]. With the input written twice in a row, only one
//! position in eight has to be reduced.
template <class T>
void permute(const T* __restrict twice, size_t count, size_t step, T* __restrict to)
{
    std::array<size_t, 8> offsets{};
    for (size_t i = 0; i < offsets.size(); ++i)
        offsets[i] = i * step % count;
    const size_t advance = offsets.size() * step % count;
    size_t base = 0;
    for (size_t left = count / offsets.size(); left > 0; --left) {
        for (const size_t offset : offsets)
            *to++ = twice[base + offset];
        base += advance;
        base -= base >= count ? count : 0;
    }
    for (size_t i = 0; i < count % offsets.size(); ++i)
        *to++ = twice[base + offsets[i]];
}

} // namespace

layer_code::layer_code(size_t n, size_t k)
    : d_code(n, k), d_step(golden_step(n)),
      d_inverse_step(n > 1 ? boost::integer::mod_inverse<int64_t>(d_step, n) : 0)
{
}

void layer_code::encode(const uint8_t* message, uint8_t* bits) const
{
    thread_local std::vector<uint8_t> codeword;
    d_code.encode(message, 1, room_for(codeword, 2 * n() + vector_bytes));
    permute_bits(codeword.data(), n(), d_inverse_step, bits);
}

bool layer_code::decode(const float* llrs, uint8_t* message, int iterations) const
{
    const auto& segments = d_code.d_segments;
    if (std::none_of(segments.begin(), segments.end(),
                     [](const auto& segment) { return segment->n > segment->cycle; })) {
        if (decode_quantized(llrs, steps_per_llr, message, iterations))
            return true;
        const float scale = fallback_scale(llrs, n(), k());
        return scale != steps_per_llr &&
               decode_quantized(llrs, scale, message, iterations);
    }

    // Repeated bits must be added up before they are rounded.
    thread_local std::vector<float> buffer;
    float* twice = room_for(buffer, 3 * n());
    float* ordered = std::copy_n(llrs, n(), std::copy_n(llrs, n(), twice));
    permute(twice, n(), d_step, ordered);
    uint8_t ok = 0;
    d_code.decode(ordered, 1, message, &ok, iterations, stop_rule::on_success_or_stall);
    return ok != 0;
}

bool layer_code::decode_quantized(const float* llrs, float scale, uint8_t* message,
                                  int iterations) const
{
    thread_local std::vector<int8_t> buffer;
    int8_t* twice = room_for(buffer, 3 * n());
    quantize_llrs(llrs, n(), scale, twice);
    int8_t* ordered = std::copy_n(twice, n(), twice + n());
    permute(twice, n(), d_step, ordered);
    bool ok = true;
    for (const auto& segment : d_code.d_segments) {
        ok = decode_segment(*segment, ordered, message, iterations) && ok;
        ordered += segment->n;
        message += segment->k;
    }
    return ok;
}

} // namespace gr::mrimci
