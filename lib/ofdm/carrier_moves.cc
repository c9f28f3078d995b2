// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/carrier_moves.cc"
#include <hwy/foreach_target.h>

#include "ofdm/carrier_moves.h"
#include "support/vectors-inl.h"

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

//! From Size to twice as many values, in two moves that may overlap.
template <size_t Size>
struct move_twice {
    HWY_INLINE void operator()(const cfloat* from, size_t count, cfloat* to) const
    {
        move_values<Size>(from, to);
        move_values<Size>(from + count - Size, to + count - Size);
    }
};

//! Calls use(copy), where copy(from, count, to) suits this count.
template <class Use>
HWY_INLINE void with_copy_for([[maybe_unused]] size_t count, const Use& use)
{
#if HWY_TARGET <= HWY_AVX3
    use([](const cfloat* from, size_t size, cfloat* to) HWY_ATTR {
        const auto mask = hn::FirstN(df, 2 * size);
        hn::BlendedStore(hn::MaskedLoad(mask, df, reinterpret_cast<const float*>(from)),
                         mask, df, reinterpret_cast<float*>(to));
    });
#else
    if (count >= 4)
        use(move_twice<4>());
    else if (count >= 2)
        use(move_twice<2>());
    else
        use(move_twice<1>());
#endif
}

template <size_t Symbols>
HWY_INLINE void move_symbols(const carrier_moves& moves, const cfloat* bands, size_t step,
                             cfloat* planes, size_t stride)
{
    const size_t per_symbol = moves.per_symbol;
    for (const carrier_move move : moves.all) {
        with_copy_for(move.count, [&](auto copy) HWY_ATTR {
            const cfloat* from = bands + move.slot;
            cfloat* to = planes + move.plane * stride + move.first;
            for (size_t symbol = 0; symbol < Symbols;
                 ++symbol, from += step, to += per_symbol) {
                // Too many planes are written at once for the hardware to see where.
                prefetch<1>(to + Symbols * per_symbol);
                copy(from, move.count, to);
            }
        });
    }
}

} // namespace

void move_to_band_kernel(const carrier_moves& moves, const cfloat* planes, size_t stride,
                         cfloat* band)
{
    for (const carrier_move move : moves.all)
        with_copy_for(move.count, [&](auto copy) HWY_ATTR {
            copy(planes + move.plane * stride + move.first, move.count, band + move.slot);
        });
}

void move_to_planes_kernel(const carrier_moves& moves, const cfloat* bands, size_t step,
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

HWY_EXPORT(move_to_band_kernel);
HWY_EXPORT(move_to_planes_kernel);

carrier_moves moves_for(const std::vector<uint32_t>& data_slots, size_t planes,
                        size_t per_symbol)
{
    carrier_moves moves{{}, per_symbol};
    for (uint32_t plane = 0, i = 0; plane < planes; ++plane) {
        for (uint32_t place = 0; place < per_symbol; ++place, ++i) {
            if (place == 0 || data_slots[i] != data_slots[i - 1] + 1 ||
                moves.all.back().count == carrier_move::longest)
                moves.all.push_back({data_slots[i], 0, plane, place});
            ++moves.all.back().count;
        }
    }
    return moves;
}

void move_to_band(const carrier_moves& moves, const cfloat* planes, size_t stride,
                  cfloat* band)
{
    HWY_DYNAMIC_DISPATCH(move_to_band_kernel)(moves, planes, stride, band);
}

void move_to_planes(const carrier_moves& moves, const received_bands& in, size_t stride,
                    cfloat* y_planes, cfloat* h_planes)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(move_to_planes_kernel);
    kernel(moves, in.y, in.step, in.symbols, y_planes, stride);
    kernel(moves, in.h, in.step, in.symbols, h_planes, stride);
}

} // namespace gr::mrimci
#endif
