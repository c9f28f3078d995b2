// SPDX-License-Identifier: GPL-3.0-or-later
// The transmit side of a test radio: a queue that drains in real time, and an amplifier.
#pragma once

#include "board.h"

#include <condition_variable>
#include <optional>
#include <random>

namespace loopback {

enum class event { burst_left, underflow, packet_dropped, late };

struct send_flags {
    bool start = false, end = false;
    std::optional<double> time;
};

class sender
{
public:
    sender(std::shared_ptr<board> radio, std::vector<size_t> ports, size_t queue = 32640)
        : d_board(std::move(radio)), d_ports(std::move(ports)), d_file(d_board->ether),
          d_queue(d_board->number("queue", static_cast<double>(queue)))
    {
        d_board->check_starts();
    }

    //! Cancels what has not left yet.
    ~sender()
    {
        const auto waiting =
            std::llround(std::max(0.0, d_drained_at - d_board->powered_until()) * rate());
        d_board->log("cancelled " + std::to_string(std::min<int64_t>(waiting, d_sent)));
        if (d_air)
            d_air->end -= waiting;
        else if (!d_board->live())
            d_file.remove_last(std::min<int64_t>(waiting, d_sent));
    }

    //! Returns how many samples the queue took before the timeout.
    size_t send(const void* const* buffers, size_t count, const send_flags& flags,
                double timeout)
    {
        const double deadline = now() + timeout;
        // UHD keeps the time of an empty start of burst for the next packet.
        if (flags.time && !d_in_burst && (count > 0 || flags.start))
            d_start_time = flags.time;
        size_t sent = 0;
        while (sent < count) {
            const size_t size = std::min(packet_samples, count - sent);
            if (!wait_for_room(size, deadline))
                break;
            send_packet(buffers, sent, size);
            sent += size;
        }
        const bool ends = flags.end && sent == count && d_board->survives(d_sent, 0);
        d_board->log("send " + std::to_string(sent) + (flags.start ? " start" : "") +
                     (ends ? " end" : "") +
                     (flags.time ? " at=" + std::to_string(*flags.time) : ""));
        if (ends)
            end_burst();
        return sent;
    }

    std::optional<event> next_event(double timeout)
    {
        std::unique_lock lock(d_mutex);
        for (const double deadline = now() + timeout;;) {
            const double due = d_events.empty() ? deadline + 1 : d_events.begin()->first;
            if (due <= now())
                return d_events.extract(d_events.begin()).mapped();
            if (deadline <= now())
                return std::nullopt;
            d_reported.wait_for(
                lock, std::chrono::duration<double>(std::min(due, deadline) - now()));
        }
    }

    size_t channels() const { return d_ports.size(); }

private:
    double rate() const { return d_board->tx.rate * d_board->clock_speed(); }

    void report(event what, double when)
    {
        const std::lock_guard lock(d_mutex);
        d_events.emplace(when, what);
        d_reported.notify_all();
    }

    bool wait_for_room(size_t size, double deadline)
    {
        const double leaves = std::max(
            d_drained_at, d_start_time ? d_board->host_time(*d_start_time) : 0.0);
        const double room_at =
            d_board->survives(d_sent, size)
                ? leaves - std::max(0.0, d_queue - static_cast<double>(size)) / rate()
                : deadline + 1;
        sleep_for(std::min(room_at, deadline) - now());
        return room_at <= deadline;
    }

    void begin_burst()
    {
        if (d_sent == 0)
            d_board->log("tx_centre " + std::to_string(d_board->tx.frequency));
        // This takes a while after a long pause, which must not count as an underflow.
        if (d_air)
            d_air->fill_silence(static_cast<int64_t>((now() - d_air->epoch) * rate()));
        const double earliest = std::max(now(), d_drained_at);
        const double wanted = d_start_time ? d_board->host_time(*d_start_time) : earliest;
        d_late = wanted < earliest;
        if (d_late)
            report(event::late, now());
        else
            d_drained_at = wanted;
        // Only a timed start keeps several channels together.
        d_skew.assign(d_ports.size() > 1 && !d_start_time ? 300 : 0, {});
        d_start_time.reset();
        d_unsettled = static_cast<int64_t>(d_board->number("settle", 0));
        d_in_burst = true;
    }

    void end_burst()
    {
        if (!d_late)
            report(event::burst_left, std::max(now(), d_drained_at));
        d_in_burst = d_late = false;
        d_start_time.reset();
    }

    void send_packet(const void* const* buffers, size_t first, size_t size)
    {
        if (d_board->live() && (!d_air || d_air->rate != rate()))
            d_air = emission::create(d_board->air, rate());
        if (d_air)
            d_air->writing = true;
        if (!d_in_burst)
            begin_burst();
        else if (now() > d_drained_at && !d_late && d_air)
            underflow();
        if (d_board->strikes("underflow_at", d_sent, size) ||
            (d_board->too_fast(d_board->tx) && d_sent % 50000 + size >= 50000))
            underflow();
        if (d_board->strikes("late_at", d_sent, size)) {
            d_late = true;
            report(event::late, now());
        }
        if (d_board->strikes("drop_at", d_sent, size))
            report(event::packet_dropped, now());
        else if (!d_late)
            emit(amplified(buffers, first, size));
        if (d_air)
            d_air->writing = false;
        d_sent += static_cast<int64_t>(size);
    }

    void underflow()
    {
        report(event::underflow, now());
        d_drained_at = std::max(now(), d_drained_at + 100 / rate());
    }

    using packet = std::array<wire_samples, max_channels>;

    packet amplified(const void* const* buffers, size_t first, size_t size)
    {
        // A smooth limiter (Rapp's, of order 1), which full scale reaches at this gain.
        constexpr double saturating_gain_db = 70;
        const float drive =
            d_board->has("loss")
                ? amplitude_of(2 * (d_board->tx.gain_db[d_ports[0]] - saturating_gain_db))
                : 0;
        const double destroyed_share = d_board->number("destroy", 0);
        packet ports;
        ports.fill(wire_samples(size));
        for (size_t i = 0; i < size; ++i) {
            const auto at = [&](size_t channel) {
                return static_cast<const sample*>(buffers[channel])[first + i];
            };
            // Frames end in zeros.
            if (at(0) != sample() && d_zeros >= 4)
                d_destroying = std::bernoulli_distribution(destroyed_share)(d_random);
            d_zeros = at(0) == sample() ? d_zeros + 1 : 0;
            if (--d_unsettled >= 0 || d_destroying)
                continue;
            for (size_t channel = 0; channel < d_ports.size(); ++channel)
                ports[d_ports[channel]][i] = quantized(
                    drive > 0
                        ? at(channel) / std::sqrt(1 + drive * std::norm(at(channel)))
                        : at(channel));
        }
        if (!d_skew.empty()) {
            ports[1].insert(ports[1].begin(), d_skew.begin(), d_skew.end());
            d_skew.assign(ports[1].begin() + static_cast<long>(size), ports[1].end());
            ports[1].resize(size);
        }
        return ports;
    }

    void emit(const packet& ports)
    {
        const auto size = static_cast<double>(ports[0].size());
        if (d_air) {
            d_air->frequency = d_board->tx.frequency.load();
            d_air->gain_db = d_board->tx.gain_db[d_ports[0]].load();
            const auto first =
                std::max(0LL, std::llround((d_drained_at - d_air->epoch) * rate()));
            d_air->write(first, ports);
            d_drained_at = d_air->epoch + (static_cast<double>(first) + size) / rate();
            return;
        }
        if (d_sent == 0)
            d_file.set_rate(rate());
        // A reader goes by the size of port 0's file.
        if (d_ports != std::vector<size_t>{0})
            d_file.append(1, ports[1]);
        d_file.append(0, ports[0]);
        d_drained_at = std::max(now(), d_drained_at) + size / rate();
    }

    const std::shared_ptr<board> d_board;
    const std::vector<size_t> d_ports;
    const recording d_file;
    const double d_queue;
    std::shared_ptr<emission> d_air;

    int64_t d_sent = 0, d_unsettled = 0, d_zeros = 4;
    double d_drained_at = 0;
    std::optional<double> d_start_time;
    bool d_in_burst = false, d_late = false, d_destroying = false;
    wire_samples d_skew;
    std::mt19937 d_random{1};

    std::mutex d_mutex;
    std::condition_variable d_reported;
    std::multimap<double, event> d_events;
};

} // namespace loopback
