// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/error_counts.h"

#include "support/bits.h"

#include <boost/math/special_functions/beta.hpp>

#include <algorithm>

namespace gr::mrimci {

void error_counts::add_frame(uint64_t frame_bits, uint64_t errors)
{
    ++frames;
    frame_errors += errors ? 1 : 0;
    bits += frame_bits;
    bit_errors += errors;
    squared_errors += errors * errors;
}

void error_counts::add_lost(uint64_t count, uint64_t frame_bits)
{
    frames += count;
    frame_errors += count;
    frames_lost += count;
    bits_lost += count * frame_bits;
}

void error_counts::add_interrupted()
{
    ++frames;
    ++frame_errors;
    ++frames_interrupted;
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
    thread_local std::vector<uint16_t> totals;
    // Unlike assign(), these two become a memset.
    totals.clear();
    totals.resize(count);
    const auto take = [&](size_t first_plane, size_t planes) {
        return compare_planes(sent + first_plane * count, decided + first_plane * count,
                              planes, count, totals.data());
    };

    const size_t index_bits = layout.bits[pattern_bit] + layout.bits[mode_bit];
    const plane_errors index = take(0, index_bits);
    const uint64_t mode_errors = count_differences(
        sent + layout.bits[pattern_bit] * count,
        decided + layout.bits[pattern_bit] * count, layout.bits[mode_bit] * count);
    counts.raw_errors[pattern_bit] += index.bits - mode_errors;
    counts.raw_errors[mode_bit] += mode_errors;
    counts.subblocks += count;
    counts.index_errors += index.subblocks;
    for (size_t kind = 0; kind < bit_kinds; ++kind)
        counts.raw_bits[kind] += layout.bits[kind] * count;
    for (size_t bit = 0; bit < layout.bits[symbol_bit]; bit += layout.bits_per_symbol) {
        counts.symbols += count;
        const plane_errors symbol = take(index_bits + bit, layout.bits_per_symbol);
        counts.raw_errors[symbol_bit] += symbol.bits;
        counts.symbol_errors += symbol.subblocks;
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
