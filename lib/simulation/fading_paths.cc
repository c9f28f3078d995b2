// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/fading_paths.h"

#include <numeric>

namespace gr::mrimci {
namespace {

//! A single channel follows J0 for about a quarter as many Doppler periods.
constexpr size_t sinusoids_in_motion = 16;
//! The Doppler shift of a line of sight, over the largest, in TR 38.901's TDL-D and E.
constexpr double line_of_sight_shift = 0.7;

} // namespace

fading_paths::fading_paths(const channel_spec& channel)
    : d_channel(channel), d_frequencies(channel.doppler > 0 ? sinusoids_in_motion : 1),
      d_phasors(d_frequencies.size()),
      d_gains(channel.antennas * channel.ports * channel.paths.size())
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
    random.gaussian(1 / count, d_amplitudes.size(), d_amplitudes.data());
    for (size_t i = 0; i < d_gains.size(); ++i) {
        const channel_path& path = d_channel.paths[i % d_channel.paths.size()];
        cfloat* amplitudes = &d_amplitudes[i * sinusoids];
        if (path.line_of_sight)
            amplitudes[0] = random.phasor();
        for (size_t k = 0; k < sinusoids; ++k)
            amplitudes[k] *= static_cast<float>(std::sqrt(path.power));
    }
}

const cfloat* fading_paths::gains_at(double time)
{
    if (d_channel.doppler == 0)
        return d_amplitudes.data();
    for (size_t i = 0; i < d_phasors.size(); ++i)
        d_phasors[i] = phasor(2 * pi * d_frequencies[i] * time);
    const cfloat direct = phasor(2 * pi * line_of_sight_shift * d_channel.doppler * time);
    for (size_t i = 0; i < d_gains.size(); ++i) {
        const cfloat* amplitudes = &d_amplitudes[i * d_phasors.size()];
        d_gains[i] = d_channel.paths[i % d_channel.paths.size()].line_of_sight
                         ? amplitudes[0] * direct
                         : std::inner_product(d_phasors.begin(), d_phasors.end(),
                                              amplitudes, cfloat(0));
    }
    return d_gains.data();
}

} // namespace gr::mrimci
