// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/link_channel.h"

#include "simulation/kernels.h"
#include "support/antennas.h"

#include <algorithm>
#include <array>

namespace gr::mrimci {
namespace {

//! With a Hamming window, this reach to each side delays the link's band, 13/16 of the
//! sample rate, with an error below -40 dB.
constexpr size_t sinc_reach = 10;
//! Radians that the fastest path rotates between two evaluations. Straight lines between
//! them are then off by an eighth of its square, or -58 dB.
constexpr double largest_phase_step = 0.1;

double windowed_sinc(double distance)
{
    const double window = 0.54 + 0.46 * std::cos(pi * distance / sinc_reach);
    return window * std::sin(pi * distance) / (pi * distance);
}

bool on_a_sample(const channel_path& path)
{
    return std::abs(path.delay - std::round(path.delay)) < 1e-6;
}

} // namespace

link_channel::link_channel(const channel_spec& channel, size_t oversample)
    : d_channel(channel), d_pairs(channel.antennas * channel.ports),
      d_oversample(oversample), d_fading(channel)
{
    const std::vector<cfloat>& measured = channel.content.measured;
    if (channel.file_is_measured) {
        d_profile.resize(channel.content.length);
        const size_t responses = measured.size() / length();
        for (size_t i = 0; i < measured.size(); ++i)
            d_profile[i % length()] +=
                std::norm(measured[i]) / static_cast<double>(responses);
    } else if (channel.paths.empty()) {
        d_profile = {1};
    } else {
        place_paths();
    }
    d_taps.resize(d_pairs * length());
    d_next_taps.resize(d_taps.size());
    d_slopes.resize(d_taps.size());
    d_silence.resize(length() + channel_step);
    d_lines.assign(channel.ports, delay_line(length() * oversample));
    if (channel.doppler > 0) {
        const double steps =
            largest_phase_step / (2 * pi * channel.doppler) / channel_step;
        d_interval = oversample * channel_step *
                     static_cast<size_t>(std::clamp(steps, 1.0, 256.0));
    }
}

void link_channel::place_paths()
{
    const path_list& paths = d_channel.paths;
    // The interpolation reaches before the first path, so all are delayed to make room.
    const size_t lead =
        std::all_of(paths.begin(), paths.end(), on_a_sample) ? 0 : sinc_reach;
    for (const channel_path& path : paths) {
        const double delay = path.delay + static_cast<double>(lead);
        interpolator made{static_cast<size_t>(std::lround(delay)), {1}};
        if (!on_a_sample(path)) {
            made = {static_cast<size_t>(delay) + 1 - sinc_reach, {}};
            for (size_t i = 0; i < 2 * sinc_reach; ++i)
                made.weights.push_back(static_cast<float>(
                    windowed_sinc(static_cast<double>(made.first_tap + i) - delay)));
        }
        room_for(d_profile, made.first_tap + made.weights.size());
        for (size_t i = 0; i < made.weights.size(); ++i)
            d_profile[made.first_tap + i] +=
                path.power * made.weights[i] * made.weights[i];
        d_interpolators.push_back(std::move(made));
    }
}

size_t link_channel::output_size(size_t samples) const
{
    return round_up(samples + length() - 1, channel_step);
}

void link_channel::draw(random_source& random, bool endless)
{
    d_time = 0;
    const std::vector<cfloat>& measured = d_channel.content.measured;
    if (d_channel.file_is_measured)
        d_snapshot =
            &measured[random.word() % (measured.size() / d_taps.size()) * d_taps.size()];
    else if (endless && d_interval)
        d_fading.draw_endless(random);
    else
        d_fading.draw(random);
}

void link_channel::taps_at(double time, cfloat* taps)
{
    if (d_snapshot) {
        std::copy_n(d_snapshot, d_taps.size(), taps);
        return;
    }
    std::fill_n(taps, d_taps.size(), d_interpolators.empty() ? 1 : 0);
    const cfloat* gain = d_fading.gains_at(time);
    for (size_t pair = 0; pair < d_pairs; ++pair, taps += length()) {
        for (const interpolator& path : d_interpolators) {
            for (size_t i = 0; i < path.weights.size(); ++i)
                taps[path.first_tap + i] += *gain * path.weights[i];
            ++gain;
        }
    }
}

void link_channel::pass(const cfloat* sent, size_t samples, cfloat* received,
                        size_t stride)
{
    std::array<const cfloat*, max_ports> ports{};
    for (size_t port = 0; port < d_channel.ports; ++port)
        ports.at(port) = sent + port * samples;
    d_time = 0;
    push(ports.data(), samples, received, stride);
    ports.fill(d_silence.data());
    push(ports.data(), output_size(samples) - samples, received + samples, stride);
}

//! The taps move on a straight line to their next values.
void link_channel::start_interval()
{
    if (d_time == 0)
        taps_at(0, d_next_taps.data());
    d_taps.swap(d_next_taps);
    if (!d_interval)
        return;
    taps_at(static_cast<double>(d_time + d_interval) / static_cast<double>(d_oversample),
            d_next_taps.data());
    const float per_sample = 1 / static_cast<float>(d_interval);
    for (size_t i = 0; i < d_taps.size(); ++i)
        d_slopes[i] = (d_next_taps[i] - d_taps[i]) * per_sample;
}

void link_channel::push(const cfloat* const* ports, size_t count, cfloat* received,
                        size_t stride)
{
    std::array<const cfloat*, max_ports> in{};
    for (size_t port = 0; port < d_channel.ports; ++port)
        in.at(port) = d_lines[port].push(ports[port], count);
    for (size_t first = 0; first < count;) {
        const size_t elapsed = d_interval ? d_time % d_interval : d_time;
        if (elapsed == 0)
            start_interval();
        const size_t size =
            d_interval ? std::min(d_interval - elapsed, count - first) : count;
        for (size_t pair = 0; pair < d_pairs; ++pair)
            add_convolution(in.at(pair % d_channel.ports) + first,
                            {&d_taps[pair * length()],
                             d_interval ? &d_slopes[pair * length()] : nullptr, length(),
                             d_oversample, elapsed},
                            size, received + pair / d_channel.ports * stride + first);
        first += size;
        d_time += size;
    }
}

} // namespace gr::mrimci
