// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/bits.cc"
#include <hwy/foreach_target.h>

#include "support/bits.h"
#include "support/errors.h"
#include "support/numeric.h"

#include <hwy/highway.h>

#include <algorithm>
#include <array>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "bits are moved eight to a word");

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<uint8_t, vector_bytes> d;
constexpr size_t width = hn::MaxLanes(d);
constexpr uint64_t each_byte = 0x0101010101010101;

HWY_INLINE uint8_t pack_byte(const uint8_t* bits, size_t count)
{
    uint64_t word = 0;
    std::memcpy(&word, bits, count);
    return (word & each_byte) * 0x0102040810204080 >> 56;
}

HWY_INLINE void unpack_byte(uint64_t byte, size_t count, uint8_t* bits)
{
    const uint64_t spread = byte * each_byte & 0x8040201008040201;
    const uint64_t word = (spread + 0x7F * each_byte) >> 7 & each_byte;
    std::memcpy(bits, &word, count);
}

//! Subblocks `first` to `end` of compare_planes(), whose number the lanes divide.
template <class Tag>
HWY_INLINE void compare_lanes(Tag d8, const uint8_t* a, const uint8_t* b, size_t planes,
                              size_t count, size_t first, size_t end,
                              uint16_t* __restrict totals, plane_errors& errors)
{
    constexpr size_t size = hn::MaxLanes(Tag());
    for (; first < end; first += size) {
        auto wrong = hn::Zero(d8);
        for (size_t at = first; at < planes * count; at += count)
            wrong = hn::Add(wrong, hn::Xor(hn::LoadU(d8, a + at), hn::LoadU(d8, b + at)));
        const size_t spoilt = hn::CountTrue(d8, hn::Ne(wrong, hn::Zero(d8)));
        if (spoilt == 0)
            continue;
        std::array<uint8_t, size> each;
        hn::StoreU(wrong, d8, each.data());
        uint16_t sum = 0;
#pragma GCC unroll 1
        for (size_t i = 0; i < size; ++i) {
            totals[first + i] += each[i];
            sum += each[i];
        }
        errors.bits += sum;
        errors.subblocks += spoilt;
    }
}

} // namespace

void pack_kernel(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    size_t i = 0;
    for (; width >= 8 && i + width <= count; i += width)
        hn::StoreMaskBits(d, hn::TestBit(hn::LoadU(d, bits + i), hn::Set(d, 1)),
                          bytes + i / 8);
    for (; i + 8 <= count; i += 8)
        bytes[i / 8] = pack_byte(bits + i, 8);
    if (i < count)
        bytes[i / 8] = pack_byte(bits + i, count - i);
}

void unpack_kernel(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    size_t i = 0;
    for (; width >= 8 && i + width <= count; i += width)
        hn::StoreU(hn::IfThenElseZero(hn::LoadMaskBits(d, bytes + i / 8), hn::Set(d, 1)),
                   d, bits + i);
    for (; i + 8 <= count; i += 8)
        unpack_byte(bytes[i / 8], 8, bits + i);
    if (i < count)
        unpack_byte(bytes[i / 8], count - i, bits + i);
}

void xor_kernel(const uint8_t* from, size_t count, uint8_t* to)
{
    for (size_t i = 0; i < count; ++i)
        to[i] ^= from[i];
}

uint8_t largest_kernel(const uint8_t* bytes, size_t count)
{
    uint8_t largest = 0;
    for (size_t i = 0; i < count; ++i)
        largest = HWY_MAX(largest, bytes[i]);
    return largest;
}

size_t differences_kernel(const uint8_t* a, const uint8_t* b, size_t count)
{
    size_t total = 0;
    size_t i = 0;
    for (; i + width <= count; i += width)
        total += hn::CountTrue(d, hn::Ne(hn::LoadU(d, a + i), hn::LoadU(d, b + i)));
    for (; i < count; ++i)
        total += a[i] != b[i] ? 1 : 0;
    return total;
}

plane_errors compare_kernel(const uint8_t* a, const uint8_t* b, size_t planes,
                            size_t count, uint16_t* totals)
{
    constexpr hn::CappedTag<uint8_t, 8> few;
    const size_t whole = count / width * width;
    const size_t most = count / hn::Lanes(few) * hn::Lanes(few);
    plane_errors errors{};
    compare_lanes(d, a, b, planes, count, 0, whole, totals, errors);
    compare_lanes(few, a, b, planes, count, whole, most, totals, errors);
    compare_lanes(hn::CappedTag<uint8_t, 1>(), a, b, planes, count, most, count, totals,
                  errors);
    return errors;
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(pack_kernel);
HWY_EXPORT(unpack_kernel);
HWY_EXPORT(xor_kernel);
HWY_EXPORT(largest_kernel);
HWY_EXPORT(differences_kernel);
HWY_EXPORT(compare_kernel);

void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    HWY_DYNAMIC_DISPATCH(pack_kernel)(bits, count, bytes);
}

void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(unpack_kernel)(bytes, count, bits);
}

void xor_bytes(const uint8_t* from, size_t count, uint8_t* to)
{
    HWY_DYNAMIC_DISPATCH(xor_kernel)(from, count, to);
}

void check_bits(const uint8_t* bits, size_t count)
{
    const int largest = HWY_DYNAMIC_DISPATCH(largest_kernel)(bits, count);
    if (largest > 1)
        reject("a bit has the value ", largest, "; allowed: 0 and 1");
}

size_t count_differences(const uint8_t* a, const uint8_t* b, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(differences_kernel)(a, b, count);
}

plane_errors compare_planes(const uint8_t* a, const uint8_t* b, size_t planes,
                            size_t count, uint16_t* totals)
{
    return HWY_DYNAMIC_DISPATCH(compare_kernel)(a, b, planes, count, totals);
}

} // namespace gr::mrimci
#endif
