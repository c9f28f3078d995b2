#include "link/measurement/error_counts.h"

#include <boost/math/special_functions/beta.hpp>

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Compares `width` planes. Returns the wrong bits, and the subblocks that have any.
std::pair<uint64_t, uint64_t> compare(const uint8_t* sent, const uint8_t* decided,
                                      size_t width, size_t count,
                                      uint8_t* __restrict wrong,
                                      uint16_t* __restrict totals)
{
    for (size_t plane = 0; plane < width; ++plane, sent += count, decided += count)
        for (size_t i = 0; i < count; ++i)
            wrong[i] += sent[i] ^ decided[i];
    uint32_t bits = 0;
    uint32_t subblocks = 0;
    for (size_t i = 0; i < count; ++i) {
        bits += wrong[i];
        subblocks += wrong[i] ? 1 : 0;
        totals[i] += wrong[i];
        wrong[i] = 0;
    }
    return {bits, subblocks};
}

} // namespace

void error_counts::add_frame(uint64_t frame_bits, uint64_t errors)
{
    ++frames;
    frame_errors += errors ? 1 : 0;
    bits += frame_bits;
    bit_errors += errors;
    squared_errors += errors * errors;
}

void error_counts::add_lost(uint64_t count)
{
    frames += count;
    frame_errors += count;
    frames_lost += count;
}

error_counts& error_counts::operator+=(const error_counts& other)
{
    std::array<uint64_t, sizeof(error_counts) / sizeof(uint64_t)> values{};
    size_t written = 0;
    size_t read = 0;
    for_each(other, [&](const char*, uint64_t value) { values[written++] = value; });
    for_each(*this, [&](const char*, uint64_t& value) { value += values[read++]; });
    return *this;
}

bit_layout layout_of(const modem& scheme)
{
    const size_t pattern_bits = scheme.tables().pattern_bits;
    return {{pattern_bits, scheme.index_bits() - pattern_bits,
             scheme.bits() - scheme.index_bits()},
            scheme.bits_per_symbol()};
}

const uint16_t* count_raw_errors(const bit_layout& layout, const uint8_t* sent,
                                 const uint8_t* decided, size_t count,
                                 error_counts& counts)
{
    thread_local std::vector<uint8_t> wrong;
    thread_local std::vector<uint16_t> totals;
    wrong.assign(count, 0);
    totals.assign(count, 0);
    const auto take = [&](bit_kind kind, size_t width) {
        const auto [bits, subblocks] =
            compare(sent, decided, width, count, wrong.data(), totals.data());
        counts.raw_bits[kind] += width * count;
        counts.raw_errors[kind] += bits;
        sent += width * count;
        decided += width * count;
        return subblocks;
    };

    take(pattern_bit, layout.bits[pattern_bit]);
    take(mode_bit, layout.bits[mode_bit]);
    counts.subblocks += count;
    counts.index_errors += count - std::count(totals.begin(), totals.end(), 0);
    for (size_t bit = 0; bit < layout.bits[symbol_bit]; bit += layout.bits_per_symbol) {
        counts.symbols += count;
        counts.symbol_errors += take(symbol_bit, layout.bits_per_symbol);
    }
    return totals.data();
}

interval confidence_interval(double errors, double trials, double squared_errors,
                             double frames, double burst)
{
    constexpr double tail = 0.025;
    if (!(trials > 0))
        return {0, 1};
    const double spread = squared_errors - (frames > 1 ? errors * errors / frames : 0);
    const bool mixed = errors > 0 && errors < trials;
    const double design_effect =
        std::max(1.0, mixed ? spread / (errors * (1 - errors / trials)) : burst);
    const double wrong = errors / design_effect;
    const double right = (trials - errors) / design_effect;
    return {wrong > 0 ? boost::math::ibeta_inv(wrong, right + 1, tail) : 0,
            right > 0 ? boost::math::ibeta_inv(wrong + 1, right, 1 - tail) : 1};
}

} // namespace gr::mrimci
