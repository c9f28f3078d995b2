// SPDX-License-Identifier: GPL-3.0-or-later
// Types and arithmetic that every part of the core uses.
#pragma once

#include <boost/align/aligned_allocator.hpp>

#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::mrimci {

using cfloat = std::complex<float>;
using cdouble = std::complex<double>;

constexpr double pi = 3.14159265358979323846;

//! Bytes in the widest vector that a kernel uses.
constexpr size_t vector_bytes = 64;

template <class T>
using aligned_vector =
    std::vector<T, boost::alignment::aligned_allocator<T, vector_bytes>>;

//! Room for `count` items in a buffer that only ever grows, so that hot paths
//! neither allocate nor clear it again.
template <class Vector>
auto* room_for(Vector& buffer, size_t count)
{
    if (buffer.size() < count)
        buffer.resize(count);
    return buffer.data();
}

//! One move, where assignment would make two.
inline void copy_value(const cfloat& from, cfloat& to)
{
    std::memcpy(&to, &from, sizeof to);
}

constexpr size_t ceil_div(size_t value, size_t divisor)
{
    return (value + divisor - 1) / divisor;
}
constexpr size_t round_up(size_t value, size_t step)
{
    return ceil_div(value, step) * step;
}
constexpr bool is_power_of_two(size_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}
constexpr int floor_log2(size_t value)
{
    return value > 1 ? 1 + floor_log2(value / 2) : 0;
}

//! SplitMix64's output for the state `value`: neighbouring values give unrelated words.
constexpr uint64_t mixed_bits(uint64_t value)
{
    value += 0x9E3779B97F4A7C15;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
    value = (value ^ value >> 27) * 0x94D049BB133111EB;
    return value ^ value >> 31;
}

inline double from_db(double decibels) { return std::pow(10.0, decibels / 10); }
inline double to_db(double ratio) { return 10 * std::log10(ratio); }
inline cdouble rotation_by_degrees(double degrees)
{
    return std::polar(1.0, degrees * pi / 180);
}
inline cfloat phasor(double radians) { return cfloat(std::polar(1.0, radians)); }

} // namespace gr::mrimci
