// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/fading_paths.h"

#include "ofdm/kernels.h"

#include <utility>

namespace gr::mrimci {
namespace {

//! A single channel follows J0 for about a quarter as many Doppler periods.
constexpr size_t sinusoids_in_motion = 16;
//! The Doppler shift of a line of sight, over the largest, in TR 38.901's TDL-D and E.
constexpr double line_of_sight_shift = 0.7;
//! In Doppler periods. One period apart, this lowers the autocorrelation by 2%.
constexpr double crossfade_periods = 8;

} // namespace

fading_paths::fading_paths(const channel_spec& channel)
    : d_channel(channel), d_frequencies(channel.doppler > 0 ? sinusoids_in_motion : 1),
      d_phasors(d_frequencies.size()),
      d_gains(channel.antennas * channel.ports * channel.paths.size()),
      d_exact_phasors(d_phasors.size()), d_phasor_steps(d_phasors.size())
{
    d_amplitudes.resize(d_gains.size() * d_frequencies.size());
}

void fading_paths::draw(random_source& random)
{
    const size_t sinusoids = d_frequencies.size();
    const auto count = static_cast<double>(sinusoids);
    if (d_channel.doppler > 0) {
        const double first = random.uniform();
        for (size_t i = 0; i < sinusoids; ++i)
            d_frequencies[i] = d_channel.doppler *
                               std::cos(pi * (first + static_cast<double>(i)) / count);
    }
    draw_amplitudes(random, d_amplitudes);
    d_time = d_time_step = NAN;
    d_endless.reset();
}

void fading_paths::draw_amplitudes(random_source& random,
                                   std::vector<cfloat>& amplitudes) const
{
    const size_t sinusoids = d_frequencies.size();
    random.gaussian(1 / static_cast<double>(sinusoids), amplitudes.size(),
                    amplitudes.data());
    for (size_t i = 0; i < d_gains.size(); ++i) {
        const channel_path& path = d_channel.paths[i % d_channel.paths.size()];
        cfloat* own = &amplitudes[i * sinusoids];
        if (path.line_of_sight)
            own[0] = random.phasor();
        for (size_t k = 0; k < sinusoids; ++k)
            own[k] *= static_cast<float>(std::sqrt(path.power));
    }
}

void fading_paths::draw_endless(random_source& random)
{
    draw(random);
    d_endless.emplace(random.word());
    d_next_amplitudes.resize(d_amplitudes.size());
    draw_amplitudes(*d_endless, d_next_amplitudes);
    d_crossfades_done = 0;
}

void fading_paths::turn_phasors(double time)
{
    const double step = time - std::exchange(d_time, time);
    const bool same_step = std::exchange(d_time_step, step) == step;
    for (size_t i = 0; i < d_phasors.size(); ++i) {
        cdouble& exact = d_exact_phasors[i];
        if (same_step) {
            exact *= d_phasor_steps[i];
        } else {
            const cdouble before =
                std::exchange(exact, std::polar(1.0, 2 * pi * d_frequencies[i] * time));
            d_phasor_steps[i] = exact * std::conj(before);
        }
        d_phasors[i] = cfloat(exact);
    }
}

cfloat fading_paths::sum_of(const std::vector<cfloat>& amplitudes, size_t gain) const
{
    return correlate(&amplitudes[gain * d_phasors.size()], d_phasors.data(),
                     d_phasors.size());
}

const cfloat* fading_paths::gains_at(double time)
{
    if (d_channel.doppler == 0)
        return d_amplitudes.data();
    const auto is_direct = [this](size_t gain) {
        return d_channel.paths[gain % d_channel.paths.size()].line_of_sight;
    };
    const double crossfades = time * d_channel.doppler / crossfade_periods;
    for (; d_endless && d_crossfades_done + 1 <= crossfades; ++d_crossfades_done) {
        for (size_t i = 0; i < d_amplitudes.size(); ++i)
            if (!is_direct(i / d_phasors.size()))
                d_amplitudes[i] = d_next_amplitudes[i];
        draw_amplitudes(*d_endless, d_next_amplitudes);
    }
    // The squares of its two parts add up to one, so the power stays.
    const cfloat mix = d_endless ? phasor(pi / 2 * (crossfades - d_crossfades_done)) : 1;

    turn_phasors(time);
    const cfloat direct = phasor(2 * pi * line_of_sight_shift * d_channel.doppler * time);
    for (size_t i = 0; i < d_gains.size(); ++i)
        if (is_direct(i))
            d_gains[i] = d_amplitudes[i * d_phasors.size()] * direct;
        else if (d_endless)
            d_gains[i] = mix.real() * sum_of(d_amplitudes, i) +
                         mix.imag() * sum_of(d_next_amplitudes, i);
        else
            d_gains[i] = sum_of(d_amplitudes, i);
    return d_gains.data();
}

} // namespace gr::mrimci
