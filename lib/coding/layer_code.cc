#include "coding/layer_code.h"

#include "coding/ldpc_segment.h"
#include "support/numeric.h"

#include <numeric>

namespace gr::mrimci {
namespace {

template <class T>
void gather(const T* __restrict from, const std::vector<uint32_t>& order,
            T* __restrict to)
{
    const uint32_t* index = order.data();
    const size_t count = order.size();
#pragma GCC unroll 8
    for (size_t i = 0; i < count; ++i)
        to[i] = from[index[i]];
}

} // namespace

layer_code::layer_code(size_t n, size_t k) : d_code(n, k), d_source(n), d_position(n)
{
    // Steps of the golden section give every stretch of the codeword an even share of
    // each kind of bit, and of the frame's time and frequency.
    size_t step = n * 618034 / 1000000;
    while (std::gcd(step, n) != 1)
        ++step;
    for (size_t bit = 0, position = 0; bit < n; ++bit) {
        d_source[position] = bit;
        d_position[bit] = position;
        position += step;
        position -= position >= n ? n : 0;
    }
}

void layer_code::encode(const uint8_t* message, uint8_t* bits) const
{
    thread_local std::vector<uint8_t> codeword;
    d_code.encode(message, 1, room_for(codeword, n()));
    gather(codeword.data(), d_source, bits);
}

bool layer_code::decode(const float* llrs, uint8_t* message, int iterations) const
{
    thread_local std::vector<float> ordered;
    gather(llrs, d_position, room_for(ordered, n()));
    uint8_t ok = 0;
    d_code.decode(ordered.data(), 1, message, &ok, iterations,
                  stop_rule::on_success_or_stall);
    return ok != 0;
}

} // namespace gr::mrimci
