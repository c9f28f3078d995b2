// The two streams of the test device, and the file between them.
#pragma once

#include <uhd/stream.hpp>

#include <atomic>
#include <chrono>
#include <complex>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>

namespace loopback {

using sample = std::complex<float>;
using wire_sample = std::array<int16_t, 2>;
using seconds = std::chrono::duration<double>;
constexpr float full_scale = 32767;
constexpr size_t packet_samples = 2040;

class ether
{
public:
    explicit ether(const uhd::device_addr_t& args)
        : path(args["ether"]), overflow_at(args.cast<size_t>("overflow_at", SIZE_MAX)),
          underflow_at(args.cast<size_t>("underflow_at", SIZE_MAX)),
          d_log(path + ".log", std::ios::app)
    {
        const std::ofstream create(path, std::ios::app);
    }

    void log(const std::string& line)
    {
        const std::lock_guard lock(d_mutex);
        d_log << line << std::endl;
    }

    void report(uhd::async_metadata_t::event_code_t code)
    {
        const std::lock_guard lock(d_mutex);
        d_events.push_back(code);
        d_changed.notify_all();
    }

    bool next_event(uhd::async_metadata_t& event, double timeout)
    {
        std::unique_lock lock(d_mutex);
        if (!d_changed.wait_for(lock, seconds(timeout),
                                [this] { return !d_events.empty(); }))
            return false;
        event = {};
        event.event_code = d_events.front();
        d_events.pop_front();
        return true;
    }

    const std::string path;
    const size_t overflow_at, underflow_at;
    std::atomic<double> rate{0};

private:
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::ofstream d_log;
    std::deque<uhd::async_metadata_t::event_code_t> d_events;
};

class sender : public uhd::tx_streamer
{
public:
    explicit sender(std::shared_ptr<ether> air)
        : d_ether(std::move(air)), d_file(d_ether->path, std::ios::app | std::ios::binary)
    {
    }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_samples; }
    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_ether->next_event(event, timeout);
    }

    size_t send(const buffs_type& buffers, size_t count, const uhd::tx_metadata_t& flags,
                double) override
    {
        constexpr size_t pause_after_burst = 100;
        d_ether->log("send " + std::to_string(count) +
                     (flags.start_of_burst ? " start" : "") +
                     (flags.end_of_burst ? " end" : "") +
                     (flags.has_time_spec
                          ? " at=" + std::to_string(flags.time_spec.get_real_secs())
                          : ""));
        std::vector<wire_sample> wire(count +
                                      (flags.end_of_burst ? pause_after_burst : 0));
        for (size_t i = 0; i < count; ++i) {
            const sample value = static_cast<const sample*>(buffers[0])[i];
            wire[i] = {quantized(value.real()), quantized(value.imag())};
        }
        d_file
            .write(reinterpret_cast<const char*>(wire.data()),
                   static_cast<std::streamsize>(wire.size() * sizeof(wire_sample)))
            .flush();
        if (d_sent <= d_ether->underflow_at &&
            d_ether->underflow_at < d_sent + wire.size())
            d_ether->report(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW);
        if (flags.end_of_burst)
            d_ether->report(uhd::async_metadata_t::EVENT_CODE_BURST_ACK);
        d_sent += wire.size();
        // Like a radio, it takes samples no faster than its rate.
        std::this_thread::sleep_for(seconds(static_cast<double>(count) / d_ether->rate));
        return count;
    }

private:
    static int16_t quantized(float value)
    {
        return static_cast<int16_t>(
            std::lround(std::clamp(value, -1.0F, 1.0F) * full_scale));
    }

    std::shared_ptr<ether> d_ether;
    std::ofstream d_file;
    size_t d_sent = 0;
};

class receiver : public uhd::rx_streamer
{
public:
    explicit receiver(std::shared_ptr<ether> air)
        : d_ether(std::move(air)), d_file(d_ether->path, std::ios::binary)
    {
    }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_samples; }
    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        d_streaming =
            command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
    }

    size_t recv(const buffs_type& buffers, size_t room, uhd::rx_metadata_t& result,
                double timeout, bool) override
    {
        constexpr size_t overflow_length = 30000;
        result.reset();
        if (d_streaming && d_position == d_ether->overflow_at) {
            d_position += overflow_length;
            result.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
            return 0;
        }
        std::vector<wire_sample> wire(
            d_streaming ? std::min(room, d_ether->overflow_at - d_position) : 0);
        d_file.clear();
        d_file.seekg(static_cast<std::streamoff>(d_position * sizeof(wire_sample)));
        d_file.read(reinterpret_cast<char*>(wire.data()),
                    static_cast<std::streamsize>(wire.size() * sizeof(wire_sample)));
        const size_t count = d_file.gcount() / sizeof(wire_sample);
        if (count == 0) {
            std::this_thread::sleep_for(seconds(std::min(timeout, 0.005)));
            result.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        result.has_time_spec = true;
        result.time_spec = uhd::time_spec_t::from_ticks(
            static_cast<long long>(d_position), d_ether->rate);
        for (size_t i = 0; i < count; ++i)
            static_cast<sample*>(buffers[0])[i] = heard(wire[i], d_position++);
        return count;
    }

private:
    //! 20 dB weaker, 1.3 subcarriers of 128 higher, with DC and noise, in 16 bits again.
    sample heard(const wire_sample& sent, size_t position)
    {
        const sample turn = std::polar(
            0.1F, static_cast<float>(2 * M_PI * 13 *
                                     static_cast<double>(position % 1280) / 1280));
        const sample value = sample(sent[0], sent[1]) * turn +
                             sample(200 + d_noise(d_random), d_noise(d_random));
        return sample(std::round(value.real()), std::round(value.imag())) / full_scale;
    }

    std::shared_ptr<ether> d_ether;
    std::ifstream d_file;
    std::atomic<bool> d_streaming{false};
    size_t d_position = 0;
    std::mt19937 d_random{1};
    std::normal_distribution<float> d_noise{0, 20};
};

} // namespace loopback
