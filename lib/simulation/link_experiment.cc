// The whole link in the time domain, on taps that hold for one frame.

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/measurement/test_frames.h"
#include "ofdm/fft.h"
#include "simulation/experiment.h"
#include "support/errors.h"

#include <mutex>
#include <set>

namespace gr::mrimci {
namespace {

//! So far down that nothing clips.
constexpr double backoff_db = 30;

//! One thread's transmitter, channel and receivers.
class test_link
{
public:
    test_link(const link_settings& settings, const frame_format& format,
              const channel_spec& channel, const receiver_options& options)
        : d_settings(settings), d_format(format), d_grid(format.grid()),
          d_channel(channel), d_how(checked_decoder_options(
                                  format.scheme(), options.detector, options.iterations)),
          d_transmitter(settings, backoff_db),
          d_receiver(
              {settings}, [this](const frame_report& report) { score(report); }, options),
          d_fft(d_grid.fft, fft::forward), d_payload(channel.payload_bytes),
          d_taps(std::max<size_t>(channel.paths, 1), 1)
    {
        d_receiver.set_details(true);
    }

    void run(size_t frames, double noise_var, random_source& random, error_counts& counts)
    {
        const double noise =
            std::pow(noise_voltage(-to_db(noise_var), d_settings, backoff_db), 2);
        d_counts = {};
        for (size_t frame = 0; frame < frames; ++frame) {
            send(random);
            d_awaited.insert(d_sequence);
            if (!d_channel.ideal_receiver && d_channel.carrier_offset != 0)
                for (size_t i = 0; i < d_received.size(); ++i)
                    d_received[i] *= phasor(2 * pi * d_channel.carrier_offset *
                                            static_cast<double>(i) / d_channel.fft);
            random.add_gaussian(noise, d_received.size(), d_received.data());
            if (d_channel.ideal_receiver)
                score(receive_ideally(noise));
            else
                d_receiver.push(d_received.data(), d_received.size());
        }
        d_receiver.flush();
        d_counts.add_lost(d_awaited.size());
        d_awaited.clear();
        counts += d_counts;
    }

private:
    void score(const frame_report& report)
    {
        const bool decoded =
            report.status == frame_status::ok || report.status == frame_status::bad_crc;
        if (decoded && d_awaited.erase(report.header.sequence))
            d_scorer.score(d_format.coding(), report, d_counts);
    }

    void send(random_source& random)
    {
        d_sequence = static_cast<uint32_t>(random.word());
        write_test_payload(d_sequence, d_payload.size(), d_payload.data());
        d_sent.resize(d_format.samples(d_payload.size()));
        d_transmitter.write(d_payload.data(), d_payload.size(), d_sequence,
                            d_sent.data());
        if (d_channel.paths)
            random.gaussian(1.0 / static_cast<double>(d_taps.size()), d_taps.size(),
                            d_taps.data());

        d_start = random.word() % d_grid.fft;
        d_received.assign(d_start + d_sent.size() + d_taps.size() + d_grid.symbol(), 0);
        for (size_t delay = 0; delay < d_taps.size(); ++delay) {
            const cfloat tap = d_taps[delay];
            cfloat* out = &d_received[d_start + delay];
            for (size_t i = 0; i < d_sent.size(); ++i)
                out[i] += tap * d_sent[i];
        }
    }

    //! With the true timing, channel and noise variance, and no carrier offset.
    frame_report receive_ideally(double noise)
    {
        const auto size = static_cast<double>(d_grid.fft);
        const auto gain =
            static_cast<float>(size * std::sqrt(from_db(-backoff_db) /
                                                static_cast<double>(d_grid.active())));
        band y(d_grid.band_size);
        band h(d_grid.band_size);
        std::fill_n(d_fft.in(), d_grid.fft, 0);
        std::transform(d_taps.begin(), d_taps.end(), d_fft.in(),
                       [gain](cfloat tap) { return tap * gain; });
        d_fft.execute();
        d_fft.store_band(d_grid, h.data());

        const frame_shape shape = d_format.shape(d_payload.size());
        const size_t subblocks = d_format.subblocks(d_payload.size());
        std::vector<cfloat> y_planes(subblocks * d_format.scheme().subcarriers());
        std::vector<cfloat> h_planes(y_planes.size());
        for (size_t symbol = 0; symbol < shape.payload_symbols; ++symbol) {
            d_fft.execute(
                &d_received[d_start + shape.payload_position(symbol) * d_grid.symbol() +
                            d_grid.prefix]);
            d_fft.store_band(d_grid, y.data());
            d_format.map().collect(y.data(), h.data(), symbol, subblocks, y_planes.data(),
                                   h_planes.data());
        }
        frame_report report;
        report.header = d_format.header(d_payload.size(), d_sequence, frame_kind::packet);
        d_codec.decode(d_format.coding(), {y_planes.data(), h_planes.data(), subblocks},
                       static_cast<float>(noise * size), d_how, true, report);
        return report;
    }

    const link_settings& d_settings;
    const frame_format& d_format;
    const numerology& d_grid;
    const channel_spec& d_channel;
    decoder_options d_how;
    link_transmitter d_transmitter;
    link_receiver d_receiver;
    payload_codec d_codec;
    test_frame_scorer d_scorer;
    fft d_fft;

    error_counts d_counts;
    std::set<uint32_t> d_awaited;
    uint32_t d_sequence = 0;
    size_t d_start = 0;
    std::vector<uint8_t> d_payload;
    std::vector<cfloat> d_taps, d_sent, d_received;
};

class link_experiment : public experiment
{
public:
    explicit link_experiment(const experiment_settings& settings)
        : experiment(settings), d_channel(settings.channel),
          d_link(settings.scheme, settings.code, d_channel.fft, d_channel.prefix),
          d_format(d_link), d_options{settings.detector, settings.iterations}
    {
        d_idle.emplace_back(d_link, d_format, d_channel, d_options);
        const frame_format& format = d_format;
        const size_t length = d_channel.payload_bytes;
        const uint8_t layer1_rate =
            format.header(length, 0, frame_kind::packet).layer1_rate;
        describe(format.coding().coder(format.subblocks(length), 8 * (length + crc_bytes),
                                       layer1_rate),
                 8 * length);
        d_frames = ceil_div(1 << 18, format.samples(length));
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
        mine.front().run(d_frames, noise_var, random, counts);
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

std::unique_ptr<experiment> make_link_experiment(const experiment_settings& settings)
{
    return std::make_unique<link_experiment>(settings);
}

} // namespace gr::mrimci
