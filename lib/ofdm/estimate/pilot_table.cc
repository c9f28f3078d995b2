// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/pilot_table.h"

#include "ofdm/estimate/wiener_interpolator.h"

#include <algorithm>
#include <utility>

namespace gr::mrimci {

pilot_table::pilot_table(const numerology& grid, const port_plan& plan)
    : d_pilots(plan.pilots), d_band_size(grid.band_size),
      d_width(round_up(d_pilots.size(), vector_bytes / sizeof(float))),
      d_even_weights(frame_shape::longest_segment * d_width),
      d_model((channel_model::max_rows + 2) * d_width), d_expected(d_even_weights.size())
{
    for (size_t i = 0; i < d_even_weights.size(); ++i)
        d_even_weights[i] = i % d_width < d_pilots.size() ? 1 : 0;
    for (const auto& pilot : d_pilots)
        d_values.push_back(pilot.value);
}

void pilot_table::expect(const sender_image& image)
{
    for (size_t i = 0; i < d_pilots.size(); ++i)
        d_values[i] = d_pilots[i].value * image.pilot_gain(d_pilots[i].slot);
}

void pilot_table::load(const cfloat* carriers, size_t first, size_t symbols)
{
    d_first = first;
    d_symbols = symbols;
    d_weighted = false;
    room_for(d_weights, symbols * d_width);
    cfloat* row = room_for(d_received, symbols * d_width);
    for (size_t symbol = 0; symbol < symbols;
         ++symbol, row += d_width, carriers += d_band_size) {
        const float sign = pilot_sign(first + symbol);
        for (size_t i = 0; i < d_pilots.size(); ++i)
            row[i] = carriers[d_pilots[i].slot] * sign;
    }
}

std::pair<float, float> pilot_table::weighted_support(size_t symbol) const
{
    std::pair<float, float> sums{0, 0};
    for (size_t i = symbol * d_width; i < symbol * d_width + d_pilots.size(); ++i) {
        sums.first += d_weights[i] > 0 ? 1 : 0;
        sums.second += d_weights[i];
    }
    return sums;
}

float pilot_table::match(const channel_model& model, size_t first, size_t symbols,
                         pilot_match* matches)
{
    cfloat* next = d_model.data();
    const auto pilots_of = [&](const cfloat* bands) {
        for (size_t i = 0; i < d_pilots.size(); ++i)
            next[i] = bands[d_pilots[i].port * d_band_size + d_pilots[i].slot];
        return std::exchange(next, next + d_width);
    };
    std::array<cfloat, frame_shape::longest_segment> ones;
    ones.fill(1);
    channel_model narrow = model;
    narrow.phasors = ones.data();
    for (size_t row = 0; row < model.row_count; ++row)
        narrow.rows[row] = pilots_of(model.rows[row]);
    narrow.step = pilots_of(model.step);
    cfloat* ramp = pilots_of(model.ramp);
    for (size_t i = 0; i < d_pilots.size(); ++i)
        ramp[i] *= d_values[i];
    narrow.ramp = ramp;
    interpolate_channel(narrow, d_width, symbols, d_expected.data());
    return match_pilots(d_received.data() + first * d_width, d_expected.data(),
                        d_weighted ? d_weights.data() + first * d_width
                                   : d_even_weights.data(),
                        d_width, symbols, matches);
}

//! Normalised by the power of the pairs that take part.
cdouble pilot_table::autocorrelation(const frame_shape& shape, size_t lag) const
{
    cfloat sum = 0;
    float earlier_power = 0;
    float later_power = 0;
    for (size_t early = 0, late = 0; early < d_symbols; ++early) {
        const size_t wanted = shape.payload_position(d_first + early) + lag;
        while (late < d_symbols && shape.payload_position(d_first + late) < wanted)
            ++late;
        if (late == d_symbols || shape.payload_position(d_first + late) != wanted)
            continue;
        for (size_t i = 0; i < d_pilots.size(); ++i) {
            const size_t a = early * d_width + i;
            const size_t b = late * d_width + i;
            const float weight = d_weighted ? std::min(d_weights[a], d_weights[b]) : 1;
            sum += d_received[b] * std::conj(d_received[a]) * weight;
            earlier_power += std::norm(d_received[a]) * weight;
            later_power += std::norm(d_received[b]) * weight;
        }
    }
    return cdouble(sum) / (std::sqrt(double{earlier_power} * later_power) + 1e-70);
}

/*!
 * Noise lowers the correlation alike at every lag, so the ratio to lag 1 is free of it.
 * The lag grows until the fall is deep enough to measure, or the run is too short.
 */
doppler_spectrum pilot_table::doppler(const frame_shape& shape) const
{
    // In simulation at a Doppler of 2%, 0.08 does as well, and 0.18 loses twice the
    // frames.
    constexpr double measurable_fall = 0.12;
    const cdouble near = autocorrelation(shape, 1);
    doppler_spectrum found{std::arg(near), 0};
    for (size_t lag = 3; lag <= 24 && lag < d_symbols / 2 + 2; lag *= 2) {
        const cdouble far = autocorrelation(shape, lag);
        const double ratio = std::abs(far) / (std::abs(near) + 1e-70);
        const auto time = static_cast<double>(lag);
        if (far == cdouble(0))
            continue;
        found.centre +=
            std::remainder(std::arg(far) - found.centre * time, 2 * pi) / time;
        found.spread = doppler_of_correlation(ratio, std::sqrt(time * time - 1));
        if (ratio < 1 - measurable_fall)
            break;
    }
    return found;
}

} // namespace gr::mrimci
