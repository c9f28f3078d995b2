// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/pilot_table.h"

#include "ofdm/angles.h"
#include "ofdm/estimate/wiener_interpolator.h"

#include <algorithm>

namespace gr::mrimci {

pilot_table::pilot_table(const numerology& grid, const port_plan& plan)
    : d_grid(grid), d_pilots(plan.pilots), d_received(d_pilots.size() * stride),
      d_signs(stride), d_drift(d_pilots.size() * pilot_rows::max_symbols),
      d_gains(d_pilots.size() * channel_model::max_rows), d_weights(d_received.size())
{
    for (const auto& pilot : d_pilots)
        d_values.push_back(pilot.value);
}

void pilot_table::expect(const sender_image& image)
{
    for (size_t i = 0; i < d_pilots.size(); ++i)
        d_values[i] = d_pilots[i].value * image.pilot_gain(d_pilots[i].slot);
}

void pilot_table::load(const cfloat* carriers, size_t first, size_t symbols, double drift)
{
    d_first = first;
    d_symbols = symbols;
    d_weighted = false;
    const size_t band_size = d_grid.band_size;
    for (size_t symbol = 0; symbol < symbols; ++symbol)
        d_signs[symbol] = pilot_sign(first + symbol);
    for (size_t i = 0; i < d_pilots.size(); ++i) {
        const cfloat* from = carriers + d_pilots[i].slot;
        cfloat* row = &d_received[i * stride];
        for (size_t symbol = 0; symbol < symbols; ++symbol)
            copy_value(from[symbol * band_size], row[symbol]);
        make_ramp(0, drift * (d_grid.lowest + static_cast<double>(d_pilots[i].slot)),
                  pilot_rows::max_symbols, &d_drift[i * pilot_rows::max_symbols]);
    }
}

std::pair<float, float> pilot_table::weighted_support(size_t symbol) const
{
    std::pair<float, float> sums{0, 0};
    for (size_t i = symbol; i < d_weights.size(); i += stride) {
        sums.first += d_weights[i] > 0 ? 1 : 0;
        sums.second += d_weights[i];
    }
    return sums;
}

float pilot_table::match(const channel_model& model, size_t first, size_t symbols,
                         pilot_matches& matches)
{
    cfloat* gain = d_gains.data();
    for (size_t i = 0; i < d_pilots.size(); ++i) {
        const size_t slot = d_pilots[i].port * d_grid.band_size + d_pilots[i].slot;
        const cfloat sent = d_values[i] * model.ramp[slot];
        for (size_t row = 0; row < model.row_count; ++row)
            *gain++ = model.rows[row][slot] * sent;
    }
    // Without pilots the tables are empty, and have no such place.
    const size_t place = empty() ? 0 : first;
    return match_pilots({d_received.data() + place, &d_signs[first],
                         d_weighted ? d_weights.data() + place : nullptr, stride,
                         d_pilots.size(), symbols},
                        {d_gains.data(), model.row_count, model.weights, d_drift.data()},
                        matches);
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
        cfloat pair = 0;
        for (size_t a = early, b = late; a < d_received.size();
             a += stride, b += stride) {
            const float weight = d_weighted ? std::min(d_weights[a], d_weights[b]) : 1;
            pair += d_received[b] * std::conj(d_received[a]) * weight;
            earlier_power += std::norm(d_received[a]) * weight;
            later_power += std::norm(d_received[b]) * weight;
        }
        sum += pair * (d_signs[late] * d_signs[early]);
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
        found.centre += wrapped(std::arg(far) - found.centre * time) / time;
        found.spread = doppler_of_correlation(ratio, std::sqrt(time * time - 1));
        if (ratio < 1 - measurable_fall)
            break;
    }
    return found;
}

} // namespace gr::mrimci
