// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/carrier_channel.h"

#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {

carrier_channel::carrier_channel(const channel_spec& channel, const frame_layout& layout)
    : d_channel(channel), d_layout(layout),
      d_carriers(channel.file_is_measured ? channel.content.length : channel.fft),
      d_fading(channel), d_response(d_carriers)
{
    if (d_carriers < layout.subblock_size)
        reject("channel ", channel.name, " has ", d_carriers,
               " carriers; allowed: at least the ", layout.subblock_size,
               " of one subblock");
    if (channel.kind == channel_spec::taps)
        d_transform = std::make_unique<fft>(d_carriers, fft::forward);
    if (channel.kind == channel_spec::tdl)
        for (const channel_path& path : channel.paths)
            for (int carrier = 0; carrier < channel.fft; ++carrier)
                d_delays.push_back(phasor(-2 * pi * path.delay * carrier / channel.fft));
}

void carrier_channel::draw(random_source& random, size_t frames, cfloat* h)
{
    const size_t pairs = d_channel.antennas * d_channel.ports;
    const size_t size = d_layout.subblock_size;
    const size_t subblocks = frames * d_layout.subblocks;
    if (d_channel.kind != channel_spec::taps && d_channel.kind != channel_spec::tdl &&
        d_channel.kind != channel_spec::measured) {
        draw_independent(random, pairs * size * subblocks, h);
        return;
    }

    const size_t per_symbol = d_carriers / size;
    const size_t period = d_layout.slots * (d_channel.fft + d_channel.prefix);
    const std::vector<cfloat>& measured = d_channel.content.measured;
    for (size_t first = 0; first < subblocks;) {
        const size_t in_frame = first % d_layout.subblocks;
        const size_t symbol = in_frame / per_symbol;
        if (d_channel.kind == channel_spec::tdl) {
            if (symbol == 0)
                d_fading.draw(random);
            d_gains = d_fading.gains_at(static_cast<double>(symbol * period));
        } else if (d_channel.kind == channel_spec::measured) {
            const size_t snapshot = pairs * d_carriers;
            if (symbol == 0)
                d_gains =
                    &measured[random.word() % (measured.size() / snapshot) * snapshot];
            // Subblocks seldom fill the band exactly. Starting anywhere gives every
            // scheme the same carriers on average.
            d_first_carrier = random.word() % d_carriers;
        }

        const size_t count = std::min(per_symbol, d_layout.subblocks - in_frame);
        for (size_t pair = 0; pair < pairs; ++pair) {
            const cfloat* gains = response(random, pair);
            for (size_t plane = 0; plane < size; ++plane)
                std::copy_n(gains + plane * per_symbol, count,
                            h + (pair * size + plane) * subblocks + first);
        }
        first += count;
    }
}

void carrier_channel::draw_independent(random_source& random, size_t count,
                                       cfloat* h) const
{
    std::fill_n(h, count, d_channel.paths.empty() ? 1 : 0);
    for (const channel_path& path : d_channel.paths) {
        const auto magnitude = static_cast<float>(std::sqrt(path.power));
        if (path.line_of_sight)
            for (size_t i = 0; i < count; ++i)
                h[i] += magnitude * random.phasor();
        else
            random.add_gaussian(path.power, count, h);
    }
}

const cfloat* carrier_channel::response(random_source& random, size_t pair)
{
    const size_t paths = d_channel.paths.size();
    if (d_channel.kind == channel_spec::taps) {
        random.gaussian(1.0 / static_cast<double>(paths), paths, d_transform->in());
        return d_transform->execute();
    }
    if (d_channel.kind == channel_spec::measured) {
        const cfloat* gains = d_gains + pair * d_carriers;
        std::rotate_copy(gains, gains + d_first_carrier, gains + d_carriers,
                         d_response.begin());
        return d_response.data();
    }
    std::fill(d_response.begin(), d_response.end(), 0);
    for (size_t path = 0; path < paths; ++path) {
        const cfloat gain = d_gains[pair * paths + path];
        const cfloat* phasors = &d_delays[path * d_carriers];
        for (size_t carrier = 0; carrier < d_carriers; ++carrier)
            d_response[carrier] += gain * phasors[carrier];
    }
    return d_response.data();
}

} // namespace gr::mrimci
