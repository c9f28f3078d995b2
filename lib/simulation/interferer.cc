// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/interferer.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! This makes a band's edges much steeper than a subcarrier's own.
constexpr size_t bins_per_carrier = 16;

} // namespace

interferer::interferer(const channel_spec& channel, const interference_spec& source,
                       double signal_power, size_t oversample)
    : d_power(source.power * signal_power),
      d_bins(static_cast<size_t>(std::lround(source.width * bins_per_carrier))),
      d_hop(bins_per_carrier * oversample * channel.fft / 2),
      d_transform(2 * d_hop, fft::inverse), d_phases(channel.antennas), d_block(d_hop),
      d_overlap(d_hop)
{
    // The bins start at DC, so a band is shifted by less than its centre.
    const double middle =
        d_bins ? static_cast<double>(d_bins - 1) / 2 / bins_per_carrier : 0;
    d_frequency =
        2 * pi * (source.centre - middle) / channel.fft / static_cast<double>(oversample);
    for (size_t i = 0; i < d_hop; ++i)
        d_shift.push_back(phasor(d_frequency * static_cast<double>(i)));
    for (size_t i = 0; i < 2 * d_hop; ++i)
        d_window.push_back(static_cast<float>(std::sin(
            pi * (static_cast<double>(i) + 0.5) / static_cast<double>(2 * d_hop))));
}

void interferer::start(random_source& random)
{
    for (cfloat& phase : d_phases)
        phase = random.phasor();
    d_blocks = 0;
    // The first block only fills the overlap.
    make_block(random);
    d_used = d_hop;
}

void interferer::make_block(random_source& random)
{
    if (d_bins) {
        random.gaussian(d_power / static_cast<double>(d_bins), d_bins, d_transform.in());
        const cfloat* noise = d_transform.execute();
        for (size_t i = 0; i < d_hop; ++i) {
            d_block[i] = d_overlap[i] + noise[i] * d_window[i];
            d_overlap[i] = noise[d_hop + i] * d_window[d_hop + i];
        }
    } else {
        std::fill(d_block.begin(), d_block.end(), static_cast<float>(std::sqrt(d_power)));
    }
    const cfloat block_phasor =
        phasor(d_frequency * static_cast<double>(d_hop * d_blocks++));
    for (size_t i = 0; i < d_hop; ++i)
        d_block[i] *= d_shift[i] * block_phasor;
    d_used = 0;
}

void interferer::add(random_source& random, size_t count, cfloat* received, float gain)
{
    cfloat* latest = room_for(d_latest, count);
    for (size_t done = 0; done < count;) {
        if (d_used == d_hop)
            make_block(random);
        const size_t run = std::min(count - done, d_hop - d_used);
        std::copy_n(&d_block[d_used], run, latest + done);
        d_used += run;
        done += run;
    }
    for (const cfloat phase : d_phases) {
        const cfloat factor = phase * gain;
        for (size_t i = 0; i < count; ++i)
            received[i] += latest[i] * factor;
        received += count;
    }
}

} // namespace gr::mrimci
