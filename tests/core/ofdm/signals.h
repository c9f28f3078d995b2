// SPDX-License-Identifier: GPL-3.0-or-later
// Signals that the tests of the receiver's steps share.
#pragma once

#include "testing.h"

#include "ofdm/estimate/channel_smoother.h"

namespace gr::mrimci::testing {

inline const numerology& usual_grid()
{
    static const numerology grid(128, 16, {}, {});
    return grid;
}

//! The frequency is in carriers of that grid.
inline void add_tone(samples& signal, double frequency, cfloat amplitude)
{
    for (size_t i = 0; i < signal.size(); ++i)
        signal[i] +=
            amplitude * phasor(2 * pi * frequency / 128 * static_cast<double>(i));
}

inline double error_power(const cfloat* a, const cfloat* b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
        sum += std::norm(a[i] - b[i]);
    return sum / static_cast<double>(count);
}

//! Of paths given by delay and gain, on the carriers in use.
inline band response_of(const std::vector<std::pair<double, cfloat>>& paths)
{
    const numerology& grid = usual_grid();
    band response(grid.band_size);
    for (size_t slot = 0; slot < grid.span; ++slot)
        for (const auto& [delay, gain] : paths)
            response[slot] +=
                std::abs(grid.training[slot]) * gain *
                phasor(-2 * pi * delay * (grid.lowest + static_cast<double>(slot)) / 128);
    return response;
}

inline channel_snapshot snapshot_of(const band& response, double time, double noise_var,
                                    random_data& random)
{
    channel_snapshot snapshot(response.size());
    const samples noise = random.gaussian(response.size(), noise_var);
    for (size_t slot = 0; slot < response.size(); ++slot)
        snapshot.response[slot] =
            response[slot] + noise[slot] * std::abs(usual_grid().training[slot]);
    snapshot.time = time;
    return snapshot;
}

} // namespace gr::mrimci::testing
