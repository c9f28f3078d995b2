// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/link_channel.h"

#include "simulation/convolution.h"

#include <algorithm>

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

link_channel::link_channel(const channel_spec& channel)
    : d_channel(channel), d_pairs(channel.antennas * channel.ports), d_fading(channel)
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
    d_change.resize(length());
    if (channel.doppler > 0) {
        const double steps =
            largest_phase_step / (2 * pi * channel.doppler) / convolution_step;
        d_interval =
            convolution_step * static_cast<size_t>(std::clamp(steps, 1.0, 256.0));
        d_scratch.resize(d_interval);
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
    return round_up(samples + length() - 1, convolution_step);
}

void link_channel::draw(random_source& random)
{
    const std::vector<cfloat>& measured = d_channel.content.measured;
    if (d_channel.file_is_measured)
        d_snapshot =
            &measured[random.word() % (measured.size() / d_taps.size()) * d_taps.size()];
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
    const size_t ports = d_channel.ports;
    const size_t size = output_size(samples);
    const size_t row = length() + size;
    d_padded.assign(ports * row, 0);
    for (size_t port = 0; port < ports; ++port)
        std::copy_n(sent + port * samples, samples, &d_padded[port * row + length()]);

    const size_t interval = d_interval ? d_interval : size;
    taps_at(0, d_next_taps.data());
    for (size_t first = 0; first < size; first += interval) {
        d_taps.swap(d_next_taps);
        if (d_interval)
            taps_at(static_cast<double>(first + interval), d_next_taps.data());
        const size_t count = std::min(interval, size - first);
        for (size_t pair = 0; pair < d_pairs; ++pair) {
            const cfloat* in = &d_padded[pair % ports * row + length() + first];
            cfloat* out = received + pair / ports * stride + first;
            add_convolution(in, &d_taps[pair * length()], length(), count, out);
            if (d_interval)
                add_change(in, pair, count, out);
        }
    }
}

//! Moves the taps on a straight line to their next values.
void link_channel::add_change(const cfloat* in, size_t pair, size_t count, cfloat* out)
{
    for (size_t delay = 0, i = pair * length(); delay < length(); ++delay, ++i)
        d_change[delay] = (d_next_taps[i] - d_taps[i]) / static_cast<float>(d_interval);
    std::fill_n(d_scratch.begin(), count, 0);
    add_convolution(in, d_change.data(), length(), count, d_scratch.data());
    for (size_t i = 0; i < count; ++i)
        out[i] += d_scratch[i] * static_cast<float>(static_cast<int>(i));
}

} // namespace gr::mrimci
