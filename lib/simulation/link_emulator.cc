// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/link_emulator.h"

#include "link/transmitter/waveform.h"
#include "modulation/space_time/link_scheme.h"
#include "support/antennas.h"
#include "support/errors.h"

#include <numeric>

namespace gr::mrimci {
namespace {

//! Noise and the carrier offset are made in blocks with fixed places in the stream.
constexpr size_t block_samples = 2048;
//! So many zeros are a pause. No OFDM symbol has them, and every frame ends in more.
constexpr size_t pause_samples = 16;

//! About the largest power gain of a burst, over its mean.
double largest_fade(const channel_spec& channel)
{
    const std::vector<cfloat>& measured = channel.content.measured;
    double largest = 1;
    for (size_t first = 0; first < measured.size(); first += channel.content.length)
        largest = std::max(
            largest, std::accumulate(
                         &measured[first], &measured[first] + channel.content.length, 0.0,
                         [](double sum, cfloat tap) { return sum + std::norm(tap); }));
    // Five standard deviations. Paths closer than a sample fade as one.
    double variance = 0;
    for (const channel_path& a : channel.paths)
        for (const channel_path& b : channel.paths)
            if (!a.line_of_sight || !b.line_of_sight)
                variance += a.power * b.power *
                            std::max(0.0, 1 - 0.8 * std::abs(a.delay - b.delay));
    return largest + 5 * std::sqrt(variance);
}

} // namespace

//! All that a new channel string replaces. Its parts refer to `spec`, so it never moves.
struct link_emulator::air {
    air(channel_spec resolved, size_t oversample)
        : spec(std::move(resolved)), paths(spec, oversample), fade(largest_fade(spec)),
          carrier_step(2 * pi * spec.carrier_offset / spec.fft /
                       static_cast<double>(oversample))
    {
        if (spec.amplifier)
            amplifiers.assign(spec.ports, amplifier(*spec.amplifier, oversample > 1));
        if (spec.interference)
            interference.emplace(spec, *spec.interference, 1, oversample);
        for (size_t i = 0; carrier_step != 0 && i < block_samples; ++i)
            carrier.push_back(phasor(carrier_step * static_cast<double>(i)));
    }

    bool changes_with_bursts() const
    {
        return spec.doppler == 0 && (spec.file_is_measured || !spec.paths.empty());
    }

    channel_spec spec;
    std::vector<amplifier> amplifiers;
    link_channel paths;
    std::optional<interferer> interference;
    double fade, carrier_step;
    std::vector<cfloat> carrier; //!< over one block
};

link_emulator::link_emulator(const std::string& channel, double snr_db,
                             const emulator_options& options,
                             const channel_file_reader& read)
    : d_options(options),
      d_ports(make_link_scheme(options.settings.scheme, options.settings.streams).ports),
      d_oversample(in_range("oversample", options.oversample, 1, max_oversample)),
      d_unit_noise(std::pow(noise_voltage(0, options.settings, 0), 2) *
                   options.oversample),
      d_fading_random(3 * options.seed), d_interference_random(3 * options.seed + 1),
      d_noise_random(3 * options.seed + 2)
{
    in_range("samp_rate", options.sample_rate, 1, 1e10);
    set_channel(resolve(channel, read));
    d_antennas = d_air->spec.antennas;
    set_snr_db(snr_db);
    set_backoff_db(options.backoff_db);
}

link_emulator::link_emulator(link_emulator&&) noexcept = default;
link_emulator::~link_emulator() = default;

const channel_spec& link_emulator::channel() const { return d_air->spec; }

channel_spec link_emulator::resolve(const std::string& channel,
                                    const channel_file_reader& read) const
{
    channel_spec spec(channel, {d_options.settings.fft_len, d_options.sample_rate});
    spec.ports = d_ports;
    if (spec.antennas == 0)
        spec.antennas = d_antennas ? d_antennas : d_options.settings.streams;
    if (d_antennas && spec.antennas != d_antennas)
        reject("the channel has nr=", spec.antennas, ", but the emulator has ",
               d_antennas, "; a change of antennas needs a new one");
    spec.resolve(read);
    return spec;
}

void link_emulator::set_channel(channel_spec channel)
{
    d_air = std::make_unique<air>(std::move(channel), d_oversample);
    d_air->paths.draw(d_fading_random, true);
    if (d_air->interference)
        d_air->interference->start(d_interference_random);
    calibrate();
}

void link_emulator::set_snr_db(double snr_db)
{
    d_snr_db = in_range("snr_db", snr_db, -100, INFINITY);
    calibrate();
}

void link_emulator::set_backoff_db(double backoff_db)
{
    d_backoff_db = in_range("backoff_db", backoff_db, 0, 100);
    calibrate();
}

void link_emulator::calibrate()
{
    const double signal = from_db(-d_backoff_db);
    d_noise_power = signal * d_unit_noise * from_db(-d_snr_db);
    const auto& interference = d_air->spec.interference;
    const double loudest =
        signal * (d_air->fade + (interference ? interference->power : 0)) + d_noise_power;
    // The sum is Gaussian, and needs the room for peaks that any OFDM signal does.
    d_gain = d_options.fit_radio
                 ? std::min(1.0, std::sqrt(from_db(-default_backoff_db) / loudest))
                 : 1;
}

//! Draws the channel if a burst starts at the first sample.
size_t link_emulator::before_next_burst(const cfloat* const* ports, size_t count)
{
    const size_t pause = pause_samples * d_oversample;
    size_t zeros = d_zeros, i = 0;
    for (; i < count; ++i) {
        if (std::all_of(ports, ports + d_ports,
                        [i](const cfloat* port) { return port[i] == cfloat(0); })) {
            ++zeros;
            continue;
        }
        if (zeros >= pause && i > 0)
            break;
        if (zeros >= pause)
            d_air->paths.draw(d_fading_random);
        zeros = 0;
    }
    d_zeros = zeros;
    return i;
}

void link_emulator::process(const cfloat* const* ports, size_t count,
                            cfloat* const* antennas)
{
    std::array<const cfloat*, max_ports> in{};
    std::array<cfloat*, max_antennas> out{};
    for (size_t done = 0; done < count;) {
        for (size_t port = 0; port < d_ports; ++port)
            in.at(port) = ports[port] + done;
        for (size_t antenna = 0; antenna < d_antennas; ++antenna)
            out.at(antenna) = antennas[antenna] + done;
        size_t size = std::min(count - done, block_samples - d_time % block_samples);
        if (d_air->changes_with_bursts())
            size = before_next_burst(in.data(), size);
        process_piece(in.data(), size, out.data());
        done += size;
        d_time += size;
    }
}

void link_emulator::shift_carrier(size_t count)
{
    const size_t offset = d_time % block_samples;
    const cfloat start =
        phasor(d_air->carrier_step * static_cast<double>(d_time - offset));
    const cfloat* carrier = &d_air->carrier[offset];
    for (size_t first = 0; first < d_received.size(); first += count)
        for (size_t i = 0; i < count; ++i)
            d_received[first + i] *= carrier[i] * start;
}

//! A piece lies within one block and one burst.
void link_emulator::process_piece(const cfloat* const* ports, size_t count,
                                  cfloat* const* antennas)
{
    const double signal = from_db(-d_backoff_db);
    std::array<const cfloat*, max_ports> sent{};
    std::copy_n(ports, d_ports, sent.begin());
    for (size_t port = 0; port < d_air->amplifiers.size(); ++port)
        sent.at(port) = d_air->amplifiers[port].amplify(
            ports[port], count, signal / static_cast<double>(d_ports));
    d_received.clear();
    d_received.resize(d_antennas * count);
    d_air->paths.push(sent.data(), count, d_received.data(), count);
    if (!d_air->carrier.empty())
        shift_carrier(count);
    if (d_air->interference)
        d_air->interference->add(d_interference_random, count, d_received.data(),
                                 static_cast<float>(std::sqrt(signal)));

    const auto voltage = static_cast<float>(std::sqrt(d_noise_power));
    if (voltage > 0 && d_noise_block != d_time / block_samples) {
        d_noise_block = d_time / block_samples;
        d_noise.resize(d_antennas * block_samples);
        d_noise_random.gaussian(1, d_noise.size(), d_noise.data());
    }
    for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
        const cfloat* received = &d_received[antenna * count];
        cfloat* out = antennas[antenna];
        if (voltage > 0) {
            const cfloat* noise =
                &d_noise[antenna * block_samples + d_time % block_samples];
            for (size_t i = 0; i < count; ++i)
                out[i] = received[i] + voltage * noise[i];
        } else {
            std::copy_n(received, count, out);
        }
        if (d_options.fit_radio)
            d_clipped += scale_and_clip(out, static_cast<float>(d_gain), count, out);
    }
}

} // namespace gr::mrimci
