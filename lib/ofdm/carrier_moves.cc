// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/carrier_moves.cc"
#include <hwy/foreach_target.h>

#include "ofdm/carrier_moves.h"
#include "support/vectors-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

namespace {

template <size_t Size>
HWY_INLINE void move_values(const cfloat* from, cfloat* to)
{
    const hn::CappedTag<float, 2 * Size> d;
    for (size_t i = 0; i < 2 * Size; i += hn::MaxLanes(d))
        hn::StoreU(hn::LoadU(d, reinterpret_cast<const float*>(from) + i), d,
                   reinterpret_cast<float*>(to) + i);
}

template <size_t Size, size_t Symbols>
HWY_INLINE void move_all(const std::vector<carrier_move>& moves, const cfloat* bands,
                         size_t step, cfloat* planes, size_t stride, size_t per_symbol)
{
    for (const carrier_move move : moves) {
        const cfloat* from = bands + move.slot;
        cfloat* to = planes + move.plane * stride + move.first;
        for (size_t symbol = 0; symbol < Symbols; ++symbol) {
            // Too many planes are written at once for the hardware to see where.
            if (Size > 1)
                prefetch<1>(to + (Symbols + symbol) * per_symbol);
            move_values<Size>(from + symbol * step, to + symbol * per_symbol);
        }
    }
}

template <size_t Symbols>
HWY_INLINE void move_symbols(const carrier_moves& moves, const cfloat* bands, size_t step,
                             cfloat* planes, size_t stride)
{
    move_all<carrier_moves::wide, Symbols>(moves.of_many, bands, step, planes, stride,
                                           moves.per_symbol);
    move_all<1, Symbols>(moves.of_one, bands, step, planes, stride, moves.per_symbol);
}

} // namespace

void move_carriers_kernel(const carrier_moves& moves, const cfloat* bands, size_t step,
                          size_t symbols, cfloat* planes, size_t stride)
{
    // So many symbols share the reading of each move.
    constexpr size_t together = 4;
    size_t symbol = 0;
    for (; symbol + together <= symbols; symbol += together)
        move_symbols<together>(moves, bands + symbol * step, step,
                               planes + symbol * moves.per_symbol, stride);
    for (; symbol < symbols; ++symbol)
        move_symbols<1>(moves, bands + symbol * step, step,
                        planes + symbol * moves.per_symbol, stride);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(move_carriers_kernel);

//! Neighbouring carriers move together. The last move of a run overlaps the one before.
carrier_moves moves_for(const std::vector<uint32_t>& data_slots, size_t planes,
                        size_t per_symbol)
{
    carrier_moves moves{{}, {}, per_symbol};
    for (uint32_t plane = 0; plane < planes; ++plane) {
        const uint32_t* slots = &data_slots[plane * per_symbol];
        for (uint32_t first = 0, end = 0; first < per_symbol; first = end) {
            while (end < per_symbol && slots[end] == slots[first] + (end - first))
                ++end;
            const bool many = end - first >= carrier_moves::wide;
            const uint32_t size = many ? carrier_moves::wide : 1;
            for (uint32_t next = first; next < end; next += size) {
                const uint32_t place = std::min(next, end - size);
                (many ? moves.of_many : moves.of_one)
                    .push_back({slots[place], plane, place});
            }
        }
    }
    return moves;
}

void move_carriers(const carrier_moves& moves, const received_bands& in, size_t stride,
                   cfloat* y_planes, cfloat* h_planes)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(move_carriers_kernel);
    kernel(moves, in.y, in.step, in.symbols, y_planes, stride);
    kernel(moves, in.h, in.step, in.symbols, h_planes, stride);
}

} // namespace gr::mrimci
#endif
