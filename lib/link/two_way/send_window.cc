// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/send_window.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Four Ethernet packets may wait longer than max_delay. On a slow link one frame takes
//! longer than that, and TCP needs a few packets under way. CoDel (RFC 8289) spares one.
constexpr size_t spared_bytes = 6000;
//! Bounds the memory where the times do not.
constexpr size_t max_waiting_bytes = 64 << 20, max_waiting_packets = 1 << 20;

} // namespace

send_window::send_window(double max_delay, double timeout, packet_callback on_given_up)
    : d_max_delay(max_delay), d_timeout(timeout), d_on_given_up(std::move(on_given_up))
{
}

void send_window::add(byte_string packet, double now)
{
    d_waiting_bytes += packet.size();
    d_waiting.push_back({std::move(packet), now});
    expire(now);
}

void send_window::expire(double now)
{
    while (!d_begun.empty() && now - d_begun.front().since > d_timeout)
        give_up_begun();
    // Dropping the oldest tells TCP of the congestion a whole queue sooner.
    while (!d_waiting.empty()) {
        const double age = now - d_waiting.front().since;
        const bool spared = d_waiting_bytes <= spared_bytes || d_waiting.size() == 1;
        if (age <= d_timeout && (age <= d_max_delay || spared) &&
            d_waiting_bytes <= max_waiting_bytes &&
            d_waiting.size() <= max_waiting_packets)
            break;
        give_up_waiting();
    }
}

void send_window::restart()
{
    while (!d_begun.empty())
        give_up_begun();
    d_base = d_unsent = d_confirmed = stream_start;
}

bool send_window::has_data() const
{
    return !d_lost.empty() || d_unsent < stream_end() || can_begin_packet();
}

std::vector<stream_segment> send_window::take(size_t room)
{
    constexpr size_t header = arq_frame::segment_header_bytes;
    std::vector<stream_segment> segments;
    const auto has_room = [&] {
        return room > header && segments.size() < arq_frame::max_segments;
    };
    while (!d_lost.empty() && has_room()) {
        const uint64_t first = d_lost.begin()->lower();
        const size_t size =
            std::min<size_t>(d_lost.begin()->upper() - first, room - header);
        segments.push_back(segment_of(first, size));
        d_lost.subtract(byte_range(first, first + size));
        room -= header + size;
    }
    if (!has_room())
        return segments;
    while (stream_end() - d_unsent < room - header && can_begin_packet())
        begin_packet();
    if (const size_t size = std::min<size_t>(stream_end() - d_unsent, room - header)) {
        segments.push_back(segment_of(d_unsent, size));
        d_unsent += size;
    }
    return segments;
}

bool send_window::repeat(const byte_range& lost)
{
    if (lost.upper() <= d_base)
        return false;
    d_lost.add(byte_range(std::max(lost.lower(), d_base), lost.upper()));
    return true;
}

byte_range send_window::range_of(const stream_segment& segment) const
{
    const uint64_t first = unwrapped(segment.offset, d_base);
    return {first, first + segment.data.size()};
}

bool send_window::is_possible(uint32_t delivered) const
{
    return unwrapped(delivered, d_unsent) <= d_unsent;
}

void send_window::confirm(uint32_t delivered)
{
    d_confirmed = std::max(d_confirmed, unwrapped(delivered, d_unsent));
    while (!d_begun.empty() && d_base + d_begun.front().size <= d_confirmed) {
        ++d_packets_confirmed;
        d_bytes_confirmed += d_begun.front().size - length_prefix_bytes;
        remove_begun();
    }
}

double send_window::backlog_seconds(double now) const
{
    if (!d_begun.empty())
        return now - d_begun.front().since;
    return d_waiting.empty() ? 0 : now - d_waiting.front().since;
}

bool send_window::can_begin_packet() const
{
    return !d_waiting.empty() &&
           d_stream.size() + length_prefix_bytes + d_waiting.front().data.size() <=
               stream_window;
}

void send_window::begin_packet()
{
    const auto& [data, since] = d_waiting.front();
    d_stream.push_back(static_cast<uint8_t>(data.size()));
    d_stream.push_back(static_cast<uint8_t>(data.size() >> 8));
    d_stream.insert(d_stream.end(), data.begin(), data.end());
    d_begun.push_back({length_prefix_bytes + data.size(), since});
    d_waiting_bytes -= data.size();
    d_waiting.pop_front();
}

stream_segment send_window::segment_of(uint64_t first, size_t size) const
{
    const auto from = d_stream.begin() + (first - d_base);
    return {static_cast<uint32_t>(first), {from, from + size}};
}

void send_window::give_up_waiting()
{
    const byte_string packet = std::move(d_waiting.front().data);
    d_waiting_bytes -= packet.size();
    d_waiting.pop_front();
    d_on_given_up(packet);
}

void send_window::give_up_begun()
{
    const byte_string packet(d_stream.begin() + length_prefix_bytes,
                             d_stream.begin() + d_begun.front().size);
    remove_begun();
    d_on_given_up(packet);
}

void send_window::remove_begun()
{
    const size_t size = d_begun.front().size;
    d_begun.pop_front();
    d_stream.erase(d_stream.begin(), d_stream.begin() + size);
    d_base += size;
    d_unsent = std::max(d_unsent, d_base);
    d_lost.subtract(byte_range(0, d_base));
}

} // namespace gr::mrimci
