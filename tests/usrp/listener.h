// SPDX-License-Identifier: GPL-3.0-or-later
// The receive side of a test radio: the paths from each sender, noise, and the ADC.
#pragma once

#include "board.h"

#include <random>
#include <utility>

namespace loopback {

struct reception {
    size_t count = 0; //!< 0 after a timeout or an overflow
    bool overflow = false;
    double time = 0; //!< of the first sample, by the device's clock
};

//! Band-limited interpolation by a windowed sinc, apart from the product's resampler.
class interpolator
{
public:
    static constexpr int reach = 16;

    interpolator()
    {
        for (int phase = 0; phase <= phases; ++phase)
            for (int tap = 0; tap < 2 * reach; ++tap) {
                const double x = M_PI * (tap - reach + 1 - phase / double{phases});
                const double blackman =
                    0.42 + 0.5 * std::cos(x / reach) + 0.08 * std::cos(2 * x / reach);
                d_taps.push_back(static_cast<float>(x ? blackman * std::sin(x) / x : 1));
            }
    }

    sample at(const wire_samples& samples, double position) const
    {
        const auto whole = static_cast<size_t>(position);
        const auto phase = static_cast<size_t>(
            std::lround((position - static_cast<double>(whole)) * phases));
        if (phase == 0)
            return {1.0F * samples[whole][0], 1.0F * samples[whole][1]};
        float real = 0, imag = 0;
        for (size_t tap = 0; tap < 2 * reach; ++tap) {
            const wire_sample& value = samples[whole + tap - reach + 1];
            real += d_taps[phase * 2 * reach + tap] * value[0];
            imag += d_taps[phase * 2 * reach + tap] * value[1];
        }
        return {real, imag};
    }

private:
    static constexpr int phases = 2048;
    std::vector<float> d_taps;
};

class listener
{
public:
    listener(std::shared_ptr<board> radio, std::vector<size_t> antennas)
        : d_board(std::move(radio)), d_antennas(std::move(antennas)),
          d_file(d_board->ether), d_noise(1 << 16)
    {
        std::normal_distribution<float> normal;
        for (sample& value : d_noise)
            value = {normal(d_random), normal(d_random)};
        if (d_board->has("repeat"))
            d_loop = d_file.read(0, 0, d_file.size());
    }

    void start(double host_time)
    {
        d_board->check_plugged();
        d_board->check_starts();
        d_began = d_fed_at = host_time;
        d_position = d_inserted = 0;
        d_streaming = true;
    }

    void stop()
    {
        d_streaming = false;
        d_board->check_plugged();
    }

    reception receive(void* const* buffers, size_t room, double timeout)
    {
        const auto size = static_cast<int64_t>(std::min(room, packet_samples));
        if (d_streaming && !d_loop.empty())
            return replay(static_cast<float*>(buffers[0]), size);
        const double deadline = now() + timeout;
        if (d_streaming && d_board->survives(d_position, size)) {
            if (const int64_t lost = overflow(size)) {
                d_position += lost;
                return {0, true};
            }
            const int64_t count = d_board->live() ? hear_air(size, deadline)
                                                  : hear_recording(size, deadline);
            if (count > 0)
                return digitize(buffers, count);
        }
        sleep_for(deadline - now());
        return {};
    }

    size_t channels() const { return d_antennas.size(); }

private:
    double rate() const { return d_board->rx.rate * d_board->clock_speed(); }

    //! How many samples are lost before the next `size`.
    int64_t overflow(int64_t size) const
    {
        constexpr int64_t injected = 30000, buffer = emission::length / 2;
        if (d_board->strikes("overflow_at", d_position, size) ||
            (d_board->too_fast(d_board->rx) && d_position % 100000 + size >= 100000))
            return injected;
        const int64_t behind = std::llround((now() - d_began) * rate()) - d_position;
        return d_board->live() && behind > buffer ? behind : 0;
    }

    //! Does only the work of a driver, which converts 16-bit samples.
    reception replay(float* parts, int64_t count)
    {
        const auto length = static_cast<int64_t>(d_loop.size());
        count = std::min(count, length - d_position % length);
        const int16_t* wire = d_loop[d_position % length].data();
        for (int64_t i = 0; i < 2 * count; ++i)
            parts[i] = static_cast<float>(wire[i]) * (1 / full_scale);
        return pass(count);
    }

    void clear(int64_t count) { d_sums.assign(channels(), std::vector<sample>(count)); }

    int64_t hear_air(int64_t count, double deadline)
    {
        const double ready =
            d_began +
            static_cast<double>(d_position + count + 4 * interpolator::reach) / rate();
        if (ready > deadline)
            return 0;
        sleep_for(ready - now());
        for (const auto& entry : std::filesystem::directory_iterator(d_board->air))
            if (entry.path().extension() == ".tx" && !d_senders.count(entry.path()))
                d_senders[entry.path()] = emission::open(entry.path());
        clear(count);
        for (const auto& [name, from] : d_senders) {
            const double shift = (from->frequency - d_board->rx.frequency) / rate();
            const double step = from->rate / rate();
            const double first = std::round((d_began - from->epoch) * from->rate) +
                                 static_cast<double>(d_position) * step;
            const bool silent =
                !from->writing &&
                first > static_cast<double>(from->end + interpolator::reach);
            if (!silent && std::abs(shift) < 0.5)
                add(*from, first, step, shift, from->gain_db);
        }
        return count;
    }

    int64_t hear_recording(int64_t count, double deadline)
    {
        // A sender that is only slow must not have noise put into its frames.
        constexpr double ended_after = 0.5;
        const double ratio = d_file.rate(rate()) / rate();
        const double step = std::abs(ratio - 1) < 1e-9 ? 1 : ratio;
        const double first = static_cast<double>(d_position - d_inserted) * step;
        for (;; sleep_for(0.002)) {
            const auto size = static_cast<double>(d_file.size() - interpolator::reach);
            const auto there = static_cast<int64_t>((size - first) / step);
            if (there > 0) {
                count = std::min(count, there);
                d_fed_at = now();
                d_flushed = false;
                break;
            }
            if (now() > d_fed_at + ended_after) {
                sleep_for(static_cast<double>(count) / rate());
                if (!std::exchange(d_flushed, true)) {
                    count = std::min<int64_t>(count, interpolator::reach);
                    break;
                }
                d_inserted += count;
                clear(count);
                return count;
            }
            if (now() > deadline)
                return 0;
        }
        clear(count);
        add(d_file, first, step, 0, 0);
        return count;
    }

    //! \param first, step where our samples lie among the sender's
    template <class Medium>
    void add(const Medium& medium, double first, double step, double shift,
             double sender_gain_db)
    {
        // By default a link is 1.3 subcarriers of 128 off. Each path has its own gain.
        const double carrier_offset =
            d_board->number("offset", 13.0 / 1280 * rate()) / rate();
        const sample paths[max_channels][max_channels] = {{{1, 0}, {0, 0.4F}},
                                                          {{-0.3F, 0.4F}, {0.9F, 0}}};
        const double cycles = carrier_offset + shift;
        const size_t count = d_sums[0].size();
        const auto base = static_cast<int64_t>(std::floor(first)) - interpolator::reach;
        const auto span = static_cast<int64_t>(static_cast<double>(count) * step) +
                          2 * interpolator::reach + 2;
        const float level = amplitude_of(d_board->has("loss")
                                             ? sender_gain_db - d_board->number("loss", 0)
                                             : -20) /
                            full_scale;
        for (size_t port = 0; port < max_channels; ++port) {
            const wire_samples sent = medium.read(port, base, span);
            if (std::all_of(sent.begin(), sent.end(), [](const wire_sample& value) {
                    return !value[0] && !value[1];
                }))
                continue;
            const double phase = std::fmod(cycles * static_cast<double>(d_position), 1);
            sample phasor = std::polar(level, static_cast<float>(2 * M_PI * phase));
            const sample advance =
                std::polar(1.0F, static_cast<float>(2 * M_PI * cycles));
            const double start = first - static_cast<double>(base);
            for (size_t i = 0; i < count; ++i, phasor *= advance) {
                const sample value =
                    phasor *
                    d_interpolator.at(sent, start + static_cast<double>(i) * step);
                for (size_t channel = 0; channel < channels(); ++channel)
                    d_sums[channel][i] += paths[d_antennas[channel]][port] * value;
            }
        }
    }

    reception digitize(void* const* buffers, int64_t count)
    {
        constexpr double thermal_db = -93, converter_db = -73; // in I, and in Q
        constexpr float dc = 200 / full_scale;
        const bool budget = d_board->has("loss");
        for (size_t channel = 0; channel < channels(); ++channel) {
            const float gain =
                budget ? amplitude_of(d_board->rx.gain_db[d_antennas[channel]]) : 1;
            const float noise =
                budget ? std::hypot(gain * amplitude_of(thermal_db),
                                    amplitude_of(converter_db))
                       : static_cast<float>(d_board->number("noise", 20)) / full_scale;
            const sample* normal = &d_noise[d_random() % (d_noise.size() - count)];
            for (int64_t i = 0; i < count; ++i) {
                const wire_sample value =
                    quantized(gain * d_sums[channel][i] + noise * normal[i] + dc);
                static_cast<sample*>(buffers[channel])[i] =
                    sample(value[0], value[1]) * (1 / full_scale);
            }
        }
        return pass(count);
    }

    reception pass(int64_t count)
    {
        const double time = d_board->device_time(d_began) +
                            static_cast<double>(d_position) / d_board->rx.rate;
        d_position += count;
        return {static_cast<size_t>(count), false, time};
    }

    const std::shared_ptr<board> d_board;
    const std::vector<size_t> d_antennas;
    const recording d_file;
    const interpolator d_interpolator;
    std::map<std::string, std::shared_ptr<emission>> d_senders;

    std::atomic<bool> d_streaming{false};
    double d_began = 0, d_fed_at = 0;
    bool d_flushed = false;
    int64_t d_position = 0, d_inserted = 0;
    std::vector<std::vector<sample>> d_sums;
    std::vector<sample> d_noise;
    wire_samples d_loop;
    std::mt19937 d_random{1};
};

} // namespace loopback
