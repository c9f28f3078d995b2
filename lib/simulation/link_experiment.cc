// SPDX-License-Identifier: GPL-3.0-or-later
// The whole link in the time domain. Each frame has a channel of its own.

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/measurement/test_frames.h"
#include "simulation/amplifier.h"
#include "simulation/experiment.h"
#include "simulation/ideal_receiver.h"
#include "simulation/interferer.h"
#include "support/errors.h"

#include <volk/volk.h>

#include <list>
#include <mutex>
#include <set>

namespace gr::mrimci {
namespace {

//! So far down that nothing clips.
constexpr double backoff_db = 30;

std::vector<cfloat*> rows_of(std::vector<cfloat>& samples, size_t rows, size_t stride)
{
    std::vector<cfloat*> starts(rows);
    for (size_t row = 0; row < rows; ++row)
        starts[row] = &samples[row * stride];
    return starts;
}

//! One thread's transmitter, channel and receiver.
class test_link
{
public:
    test_link(const link_settings& settings, const frame_format& format,
              const channel_spec& spec, const receiver_options& options)
        : d_settings(settings), d_format(format), d_spec(spec), d_options(options),
          d_transmitter(settings, backoff_db, spec.waveform), d_channel(spec),
          d_payload(spec.payload_bytes)
    {
        if (spec.interference)
            d_interferer.emplace(spec, *spec.interference, signal_power());
        if (spec.amplifier)
            d_amplifiers.assign(spec.ports, amplifier(*spec.amplifier, false));
        const decoder_options how = checked_decoder_options(
            format.scheme(), options.detector, options.iterations, options.own_detector);
        if (spec.ideal_receiver)
            d_ideal.emplace(format, spec, d_channel, how, backoff_db);
    }

    error_counts run(size_t frames, double noise_var, random_source& random)
    {
        d_noise = std::pow(
            noise_voltage(-to_db(noise_var), d_settings, d_transmitter.backoff_db()), 2);
        d_counts = {};
        if (!d_ideal) {
            // A receiver learns from what it hears, and batches must be independent.
            d_real.emplace(
                std::vector{d_settings},
                [this](const frame_report& report) { score(report); }, d_options);
            d_real->set_details(true, false);
        }
        if (d_interferer) {
            // A receiver hears a lasting interferer before the first frame comes.
            constexpr size_t idle_symbols = 32;
            d_interferer->start(random);
            clear_air(idle_symbols * d_format.grid().symbol());
            disturb(random);
            if (d_real)
                push();
        }
        const auto first = static_cast<uint32_t>(random.word());
        for (uint32_t frame = 0; frame < frames; ++frame)
            run_frame(first + frame, random);
        if (d_real)
            d_real->flush();
        d_counts.add_lost(d_awaited.size(), 8 * d_payload.size());
        d_awaited.clear();
        return d_counts;
    }

private:
    double signal_power() const { return from_db(-d_transmitter.backoff_db()); }

    void run_frame(uint32_t sequence, random_source& random)
    {
        const size_t length = d_payload.size();
        const size_t samples = d_transmitter.frame_samples(length);
        write_test_payload(sequence, length, d_payload.data());
        room_for(d_sent, d_spec.ports * samples);
        d_transmitter.write_ports(d_payload.data(), length, sequence,
                                  rows_of(d_sent, d_spec.ports, samples).data());
        // The frame's tail of zeros is longer than an amplifier's delay.
        for (size_t port = 0; port < d_amplifiers.size(); ++port) {
            cfloat* sent = &d_sent[port * samples];
            const double power = signal_power() / static_cast<double>(d_spec.ports);
            std::copy_n(d_amplifiers[port].amplify(sent, samples, power), samples, sent);
        }
        d_awaited.insert(sequence);

        const size_t start = random.word() % d_spec.fft;
        clear_air(start + d_channel.output_size(samples) + d_format.grid().symbol());
        d_channel.draw(random);
        d_channel.pass(d_sent.data(), samples, &d_received[start], d_stride);
        if (d_real && d_spec.carrier_offset != 0)
            shift_carrier();
        disturb(random);
        if (d_real)
            push();
        else
            score(d_ideal->receive(
                {d_format.header(length, sequence, frame_kind::packet),
                 &d_received[start], d_stride,
                 d_interferer ? d_interferer->latest() + start : nullptr, d_noise}));
    }

    void clear_air(size_t samples)
    {
        d_stride = samples;
        d_received.assign(d_spec.antennas * samples, 0);
    }

    void shift_carrier()
    {
        const double step = 2 * pi * d_spec.carrier_offset / d_spec.fft;
        while (d_carrier.size() < d_stride)
            d_carrier.push_back(phasor(step * static_cast<double>(d_carrier.size())));
        for (size_t first = 0; first < d_received.size(); first += d_stride)
            volk_32fc_x2_multiply_32fc(&d_received[first], &d_received[first],
                                       d_carrier.data(), d_stride);
    }

    void disturb(random_source& random)
    {
        if (d_interferer)
            d_interferer->add(random, d_stride, d_received.data());
        random.add_gaussian(d_noise, d_received.size(), d_received.data());
    }

    void push()
    {
        d_real->push_antennas(rows_of(d_received, d_spec.antennas, d_stride).data(),
                              d_stride);
    }

    void score(const frame_report& report)
    {
        const bool decoded =
            report.status == frame_status::ok || report.status == frame_status::bad_crc;
        if (decoded && d_awaited.erase(report.header.sequence))
            d_scorer.score(d_format.coding(), report, d_counts);
    }

    const link_settings& d_settings;
    const frame_format& d_format;
    const channel_spec& d_spec;
    receiver_options d_options;
    link_transmitter d_transmitter;
    std::vector<amplifier> d_amplifiers; //!< one per port, or none
    link_channel d_channel;
    std::optional<interferer> d_interferer;
    std::optional<link_receiver> d_real;
    std::optional<ideal_receiver> d_ideal;
    test_frame_scorer d_scorer;

    double d_noise = 0; //!< per sample
    error_counts d_counts;
    std::set<uint32_t> d_awaited;
    std::vector<uint8_t> d_payload;
    std::vector<cfloat> d_sent, d_carrier;
    std::vector<cfloat> d_received; //!< [antenna][d_stride]
    size_t d_stride = 0;
};

class link_experiment : public experiment
{
public:
    link_experiment(const experiment_settings& settings, channel_spec channel)
        : experiment(settings), d_channel(std::move(channel)),
          d_link(settings.scheme, settings.code, d_channel.fft, d_channel.prefix, {}, {},
                 d_channel.training, d_channel.streams),
          d_format(d_link), d_options{settings.detector, settings.iterations}
    {
        d_options.own_detector = settings.own_detector;
        d_options.antennas = static_cast<int>(d_channel.antennas);
        // The first link checks the options.
        d_idle.emplace_back(d_link, d_format, d_channel, d_options);
        const size_t length = d_channel.payload_bytes;
        const uint8_t layer1_rate =
            d_format.header(length, 0, frame_kind::packet).layer1_rate;
        describe(d_format.coding().coder(d_format.subblocks(length),
                                         8 * (length + crc_bytes), layer1_rate),
                 8 * length);
        // All ports use the same subcarriers.
        d_efficiency *= static_cast<double>(d_format.ports());
        d_frames = ceil_div(1 << 18, d_channel.antennas * d_format.samples(length));
    }

private:
    void simulate(double noise_var, random_source& random,
                  error_counts& counts) const override
    {
        // A link is slow to set up, so batches hand theirs on.
        std::list<test_link> mine;
        std::unique_lock lock(d_mutex);
        if (d_idle.empty())
            d_idle.emplace_back(d_link, d_format, d_channel, d_options);
        mine.splice(mine.begin(), d_idle, d_idle.begin());
        lock.unlock();
        counts += mine.front().run(d_frames, noise_var, random);
        lock.lock();
        d_idle.splice(d_idle.begin(), mine);
    }

    channel_spec d_channel;
    link_settings d_link;
    frame_format d_format;
    receiver_options d_options;
    size_t d_frames = 0;
    mutable std::mutex d_mutex;
    mutable std::list<test_link> d_idle;
};

} // namespace

std::unique_ptr<experiment> make_link_experiment(const experiment_settings& settings,
                                                 channel_spec channel)
{
    return std::make_unique<link_experiment>(settings, std::move(channel));
}

} // namespace gr::mrimci
