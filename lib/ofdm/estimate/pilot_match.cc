// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/estimate/pilot_match.cc"
#include <hwy/foreach_target.h>

#include "ofdm/estimate/pilot_match.h"
#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Each lane is one symbol.
float match_pilots_kernel(const pilot_rows& in, const pilot_model& model,
                          pilot_matches& matches)
{
    constexpr size_t width = pilot_rows::max_symbols;
    const size_t rows = model.row_count;
    HWY_ALIGN float shares[channel_model::max_rows][width];
    for (size_t row = 0; rows > 1 && row < rows; ++row)
        for (size_t symbol = 0; symbol < width; ++symbol)
            shares[row][symbol] = symbol < in.symbols ? model.weights[symbol][row] : 0;

    floats total = hn::Zero(df);
    for (size_t first = 0; first < in.symbols; first += lanes) {
        complexes correlation = broadcast(0);
        floats received_power = hn::Zero(df);
        floats expected_power = hn::Zero(df);
        for (size_t pilot = 0, at = first; pilot < in.pilots; ++pilot, at += in.stride) {
            const cfloat* gains = model.gains + pilot * rows;
            complexes gain = broadcast(rows == 1 ? gains[0] : 0);
            for (size_t row = 0; rows > 1 && row < rows; ++row)
                gain = plus_scaled(gain, broadcast(gains[row]),
                                   hn::Load(df, shares[row] + first));
            const complexes h =
                times(gain, load_complex(model.drift + pilot * width + first));
            const complexes y = load_complex(in.received + at);
            const floats weight =
                in.weights ? hn::LoadU(df, in.weights + at) : hn::Set(df, 1);
            correlation = plus_scaled(correlation, times_conjugate(y, h), weight);
            received_power = hn::MulAdd(power_of(y), weight, received_power);
            expected_power = hn::MulAdd(power_of(h), weight, expected_power);
        }
        store_complex(scaled(correlation, hn::LoadU(df, in.signs + first)),
                      &matches.correlations[first]);
        hn::StoreU(hn::Add(received_power, expected_power), df, &matches.energies[first]);
        total = hn::Add(total, hn::IfThenElseZero(hn::FirstN(df, in.symbols - first),
                                                  expected_power));
    }
    return lane_sum(total);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(match_pilots_kernel);

float match_pilots(const pilot_rows& in, const pilot_model& model, pilot_matches& matches)
{
    return HWY_DYNAMIC_DISPATCH(match_pilots_kernel)(in, model, matches);
}

} // namespace gr::mrimci
#endif
