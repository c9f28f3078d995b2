// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/layer_code.h"

#include "coding/ldpc_kernel.h"
#include "support/numeric.h"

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

} // namespace

layer_code::layer_code(size_t n, size_t k)
    : d_code(n, k), d_deinterleaver(n, golden_step(n)),
      d_interleaver(d_deinterleaver.inverse())
{
}

void layer_code::encode(const uint8_t* message, uint8_t* bits) const
{
    thread_local std::vector<uint8_t> buffer;
    const size_t room = d_interleaver.room();
    uint8_t* codeword = room_for(buffer, 2 * room);
    d_code.encode(message, 1, codeword);
    d_interleaver.apply(codeword, codeword + room);
    std::copy_n(codeword + room, n(), bits);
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
    float* ordered = room_for(buffer, n());
    d_deinterleaver.apply(llrs, ordered);
    uint8_t ok = 0;
    d_code.decode(ordered, 1, message, &ok, iterations, stop_rule::on_success_or_stall);
    return ok != 0;
}

bool layer_code::decode_quantized(const float* llrs, float scale, uint8_t* message,
                                  int iterations) const
{
    thread_local std::vector<int8_t> buffer;
    const size_t room = d_deinterleaver.room();
    int8_t* quantized = room_for(buffer, 2 * room);
    int8_t* ordered = quantized + room;
    quantize_llrs(llrs, n(), scale, quantized);
    d_deinterleaver.apply(reinterpret_cast<uint8_t*>(quantized),
                          reinterpret_cast<uint8_t*>(ordered));
    bool ok = true;
    for (const auto& segment : d_code.d_segments) {
        ok = decode_segment(*segment, ordered, message, iterations) && ok;
        ordered += segment->n;
        message += segment->k;
    }
    return ok;
}

} // namespace gr::mrimci
