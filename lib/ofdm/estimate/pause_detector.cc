// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/pause_detector.h"

#include "ofdm/carrier_math.h"
#include "ofdm/clean/kernels.h"
#include "ofdm/estimate/dropout.h"

#include <algorithm>
#include <numeric>

namespace gr::mrimci {

pause_detector::pause_detector(const numerology& grid)
    : d_grid(grid), d_forward(grid.fft, fft::forward), d_inverse(grid.fft, fft::inverse),
      d_symbol(grid.band_size), d_response(grid.band_size), d_sent(grid.band_size)
{
}

//! In samples, for a clock somewhat worse than the receiver follows.
size_t pause_detector::largest_drift(size_t symbols) const
{
    return 1 + symbols * d_grid.symbol() / 6000;
}

void pause_detector::add_response(const cfloat* window, const band& sent, float weight)
{
    d_forward.execute(window);
    d_forward.store_band(d_grid, d_symbol.data());
    add_correlation(d_symbol.data(), sent.data(), weight, sent.size(), d_response.data());
}

//! Takes d_response, from a window `shift` samples late, to the taps above the noise.
void pause_detector::keep_paths(ptrdiff_t shift, bool preamble, sounding& result)
{
    // Noise passes the first in one tap of 1,000, and the second in no symbol.
    constexpr float path_factor = 7;
    constexpr float usable_factor = 30;
    const size_t size = d_grid.fft;
    const auto active = static_cast<float>(d_grid.active());
    rotate(0, slope_of_delay(d_grid, static_cast<double>(shift)), d_response.size(),
           d_response.data());
    scale(d_response, std::pow(static_cast<float>(size), -1.5F));
    std::fill_n(d_inverse.in(), size, 0);
    d_inverse.load_band(d_grid, d_response.data());
    const cfloat* taps = d_inverse.execute();
    result.powers.resize(size);
    std::transform(taps, taps + size, result.powers.begin(),
                   [](cfloat tap) { return std::norm(tap); });

    // The median of an exponential variable is ln 2 times its mean.
    const float tap_noise = ranked_power(result.powers.data(), size, size / 2) / 0.69F;
    for (size_t i = 0; i < size; ++i) {
        // A phase step between the preamble's two symbols repeats its taps after N/2.
        const bool repeated =
            preamble && (i + size + size / 4 - d_grid.prefix / 2) % size >= size / 2;
        const bool path = !repeated && result.powers[i] > path_factor * tap_noise;
        d_forward.in()[i] = path ? taps[i] : 0;
        result.powers[i] = path ? result.powers[i] : 0;
    }
    const cfloat* bins = d_forward.execute();
    result.spectrum.assign(bins, bins + size);
    result.signal = std::accumulate(result.powers.begin(), result.powers.end(), 0.0F);
    result.noise = tap_noise * static_cast<float>(size * size) / active;
    result.noise *= preamble ? 2 : 1;
    result.usable =
        result.signal > usable_factor * result.noise / static_cast<float>(size) + 1e-30F;
}

void pause_detector::sound_all(const frame_samples& frame, const frame_shape& shape,
                               const port_plan& plan)
{
    const auto size = static_cast<double>(d_grid.fft);
    const auto widest = static_cast<ptrdiff_t>(frame_samples::trail(d_grid, shape));
    ptrdiff_t shift = 0;
    const auto window = [&](size_t position) {
        return frame.samples + frame_samples::lead(d_grid) + position * d_grid.symbol() +
               d_grid.prefix + shift;
    };
    d_sent = plan.training[0];
    if (plan.ports > 1)
        add_scaled(plan.training[1].data(), 1, d_sent.size(), d_sent.data());
    d_ports = plan.ports;
    d_count = shape.segments() + 1;
    room_for(d_soundings, d_count);
    for (size_t i = 0; i < d_count; ++i) {
        sounding& result = d_soundings[i];
        std::fill(d_response.begin(), d_response.end(), 0);
        const bool preamble = i == 0 && plan.ports == 1;
        result.position = preamble ? 1 : shape.training_position(i);
        if (preamble) {
            add_response(window(0), d_grid.preamble[0], 0.5F);
            add_response(window(1), d_grid.preamble[1], 0.5F);
        } else {
            add_response(window(result.position), d_sent,
                         1 / std::sqrt(static_cast<float>(plan.ports)));
        }
        keep_paths(shift, preamble, result);
        if (!result.usable)
            continue;

        // The window follows the sample clock. Two ports repeat the taps after N/2.
        const auto strongest =
            std::max_element(result.powers.begin(), result.powers.end()) -
            result.powers.begin();
        const auto wanted =
            std::lround(std::remainder(static_cast<double>(strongest - shift) -
                                           static_cast<double>(d_grid.prefix) / 2,
                                       size / 2));
        result.delay = shift + wanted + static_cast<ptrdiff_t>(d_grid.prefix / 2);
        const auto step = static_cast<ptrdiff_t>(largest_drift(shape.segment + 1));
        if (std::abs(wanted) > static_cast<ptrdiff_t>(d_grid.prefix / 2))
            shift = std::clamp(shift + (wanted > 0 ? step : -step), -widest, widest);
    }
}

pause_detector::comparison pause_detector::compare(const sounding& before,
                                                   const sounding& after)
{
    comparison result;
    if (!before.usable || !after.usable)
        return result;
    const size_t size = d_grid.fft;
    std::fill_n(d_inverse.in(), size, 0);
    add_correlation(after.spectrum.data(), before.spectrum.data(),
                    1 / (static_cast<float>(size) * std::sqrt(before.signal) *
                         std::sqrt(after.signal)),
                    size, d_inverse.in());
    const cfloat* correlations = d_inverse.execute();
    const size_t drift = largest_drift(after.position - before.position);
    for (size_t i = 0; i < size; ++i) {
        const float mismatch = 1 - std::norm(correlations[i]);
        const size_t lag = std::min(i, size - i);
        if (lag <= drift) {
            result.in_place = std::min(result.in_place, mismatch);
        } else if (mismatch < result.displaced) {
            result.displaced = mismatch;
            result.lag = lag;
        }
    }
    return result;
}

/*!
 * Two paths that fade fast look like a slip when they trade places. For those, mismatch
 * is uniform from 0 to 1, and a displaced mismatch below u has a chance of about u². The
 * gain, and the mismatch of the soundings nearby, must also be as small by chance.
 */
bool pause_detector::slipped(size_t before, size_t after)
{
    constexpr float max_mismatch = 0.4F;
    constexpr float max_chance = 2e-5F;
    constexpr size_t reach = 3;
    const comparison step = after == before + 1
                                ? d_neighbours[before]
                                : compare(d_soundings[before], d_soundings[after]);
    if (!(step.displaced < max_mismatch && step.in_place > step.displaced + 0.3F))
        return false;
    // No echo is so far off. Two ports show as two paths N/2 apart.
    const size_t widest_echo = 2 * d_grid.prefix + 2;
    if (step.lag > widest_echo &&
        (d_ports == 1 || step.lag + widest_echo < d_grid.fft / 2))
        return true;

    float mismatch = 0;
    float count = 0;
    for (size_t i = before - std::min(before, reach);
         i < std::min(after + reach, d_neighbours.size()); ++i) {
        if (i < before || i >= after) {
            mismatch += d_neighbours[i].in_place;
            ++count;
        }
    }
    const float gain_step =
        std::abs(std::log(d_soundings[after].signal / d_soundings[before].signal));
    const float own = std::max(step.displaced, 0.005F);
    return own * own * std::min(gain_step + 0.05F, 1.0F) *
               std::pow(std::min(2 * mismatch / std::max(count, 1.0F), 1.0F), count) <
           max_chance;
}

//! Whether the next sounding lacks the paths of this one, and a dropout lies between.
bool pause_detector::drops_out_after(size_t index, const frame_samples& frame,
                                     const frame_shape& shape) const
{
    const sounding& last = d_soundings[index];
    const sounding& next = d_soundings[index + 1];
    const float strong =
        0.03F * *std::max_element(last.powers.begin(), last.powers.end());
    float in_place = 0;
    for (size_t i = 0; i < d_grid.fft; ++i)
        in_place += last.powers[i] > strong ? next.powers[i] : 0;
    if (!last.usable || in_place > 0.2F * last.signal)
        return false;

    const float noise =
        std::min({d_soundings[index ? index - 1 : 0].noise, last.noise, next.noise});
    const float misplaced = next.signal - in_place + next.noise - noise;
    const size_t symbol = d_grid.symbol();
    return drops_out(
        d_grid, frame,
        {last.position * symbol, (next.position + 1) * symbol,
         shape.symbols() * symbol - d_grid.prefix - largest_drift(shape.symbols()),
         last.delay, noise,
         misplaced > 0.5F * noise + 2 * in_place && misplaced > 0.05F * last.signal});
}

bool pause_detector::paused(const frame_samples& frame, const frame_shape& shape,
                            const port_plan& plan)
{
    sound_all(frame, shape, plan);
    d_neighbours.clear();
    for (size_t i = 0; i + 1 < d_count; ++i)
        d_neighbours.push_back(compare(d_soundings[i], d_soundings[i + 1]));
    for (size_t i = 0; i + 1 < d_count; ++i) {
        // A pause inside a training symbol spoils it, so the next stands in.
        if (slipped(i, i + 1) ||
            (i + 2 < d_count && d_neighbours[i].in_place > 0.1F && slipped(i, i + 2)) ||
            drops_out_after(i, frame, shape))
            return true;
    }
    return false;
}

} // namespace gr::mrimci
