// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/blanking.h"

#include "ofdm/clean/kernels.h"

#include <algorithm>
#include <array>

namespace gr::mrimci {
namespace {

//! Above the factor of 32 by which a clipped frame can peak at the default back-off.
constexpr float impulse_factor = 40;
//! A chunk this far above the frame's level holds a burst. Fading is too slow for that.
//! From 2.7 to 6, only hopping interference notices the value, by under 0.1 dB.
constexpr float burst_factor = 4;
//! In and beside such a chunk, this multiple of the level takes 99% of a burst at +30 dB,
//! and 0.25% of the signal.
constexpr float sample_factor = 6;

//! Whether the median of a context is far below `power`, without sorting it.
bool stands_out(float power, const cfloat* context, cfloat dc)
{
    // The median of an exponential variable is ln 2 times its mean.
    const float limit = power * 0.69F / impulse_factor;
    const auto strong = std::count_if(context, context + impulse_context, [&](cfloat x) {
        return std::norm(x - dc) > limit;
    });
    return static_cast<size_t>(strong) < impulse_context / 2;
}

} // namespace

float blank_impulses(cfloat* samples, size_t count, cfloat dc, float background)
{
    float removed = 0;
    for (cfloat* x = samples; x < samples + count; ++x) {
        const float power = std::norm(*x - dc);
        if (power > impulse_factor * background && stands_out(power, x + 1, dc) &&
            stands_out(power, x - impulse_context, dc)) {
            *x = dc;
            removed += power;
        }
    }
    return removed;
}

bool ends_in_burst(const cfloat* samples, size_t count)
{
    std::array<float, 4> powers{};
    chunk_powers(samples + count - powers.size() * power_chunk, 0, powers.size(),
                 powers.data());
    return std::max(powers[2], powers[3]) > burst_factor * std::min(powers[0], powers[1]);
}

float burst_blanker::blank(cfloat* samples, size_t count)
{
    d_blanked.clear();
    const size_t chunks = count / power_chunk;
    d_powers.resize(chunks);
    chunk_powers(samples, 0, chunks, d_powers.data());
    float last = 0;
    chunk_powers(samples + count - power_chunk, 0, 1, &last);
    d_powers.back() = std::max(d_powers.back(), last);

    // Most frames need no median: half of their chunks are close to the strongest.
    const float limit =
        *std::max_element(d_powers.begin(), d_powers.end()) / burst_factor;
    const auto weak = std::count_if(d_powers.begin(), d_powers.end(),
                                    [limit](float power) { return power < limit; });
    if (static_cast<size_t>(weak) <= chunks / 2)
        return 0;
    d_sorted = d_powers;
    const auto middle = d_sorted.begin() + static_cast<ptrdiff_t>(chunks / 2);
    std::nth_element(d_sorted.begin(), middle, d_sorted.end());

    // The level follows a fading signal upwards, but no burst.
    float recent = std::max(*middle, std::min(d_powers[1], d_powers[2]));
    float removed = 0;
    size_t done = 0;
    for (size_t chunk = 0; chunk < chunks; ++chunk) {
        const float level = std::max(*middle, recent);
        if (d_powers[chunk] <= burst_factor * level) {
            recent += (d_powers[chunk] - recent) / 4;
            continue;
        }
        const size_t first = std::max(done, (chunk ? chunk - 1 : 0) * power_chunk);
        done = std::min(count, (chunk + 2) * power_chunk);
        for (size_t i = first; i < done; ++i) {
            if (const float power = std::norm(samples[i]);
                power > sample_factor * level) {
                samples[i] = 0;
                removed += power;
                d_blanked.push_back(i);
            }
        }
    }
    return removed;
}

} // namespace gr::mrimci
