// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/erasure/stream_decoder.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::mrimci {
namespace {

//! Longer than the pauses of video or sound, and soon enough after a sender's restart.
constexpr double takeover_silence = 1;
constexpr size_t max_rival_frames = 1024, max_former_senders = 16;

} // namespace

stream_decoder::packets stream_decoder::add(const byte_string& payload, double now)
{
    packets out;
    std::optional<stream_frame> frame = parse_stream_frame(payload);
    if (!frame) {
        ++d_foreign;
    } else if (d_followed && frame->stream == d_followed->stream) {
        if (!d_followed->ended)
            d_rival.clear();
        accept(*frame, now, out);
    } else {
        hold_back(std::move(*frame));
    }
    if (now >= takeover_time())
        follow_rival(now, out);
    release(now, out);
    return out;
}

stream_decoder::packets stream_decoder::poll(double now)
{
    packets out;
    if (now >= takeover_time())
        follow_rival(now, out);
    release(now, out);
    return out;
}

stream_decoder::packets stream_decoder::flush()
{
    packets out;
    if (d_followed && d_rival.size() > d_followed->frames)
        follow_rival(d_followed->heard_at, out);
    release(INFINITY, out);
    return out;
}

double stream_decoder::due() const
{
    return d_followed ? std::min(d_followed->window.due(), takeover_time()) : INFINITY;
}

void stream_decoder::accept(const stream_frame& frame, double now, packets& out)
{
    if (!d_followed)
        return;
    d_followed->window.add(frame, now);
    d_followed->heard_at = now;
    ++d_followed->frames;
    d_delay = frame.delay_ms / 1000.0;
    release(now, out);
}

void stream_decoder::release(double now, packets& out)
{
    if (!d_followed)
        return;
    sender& from = *d_followed;
    const auto count_lost = [&](uint64_t parts) {
        d_lost += from.has_begun ? parts : 0;
        if (parts > 0)
            from.packet.reset();
    };
    while (auto released = from.window.take(now)) {
        count_lost(released->skipped_before);
        if (!std::exchange(from.has_begun, true) && d_streams++ == 0)
            d_joined_at = from.window.next() - 1;
        ++d_parts;
        d_rebuilt += released->rebuilt ? 1 : 0;
        from.ended = released->part.ends_stream;
        assemble(std::move(released->part), out);
    }
    count_lost(from.window.take_skipped());
}

void stream_decoder::assemble(stream_part part, packets& out)
{
    if (!d_followed)
        return;
    std::optional<byte_string>& packet = d_followed->packet;
    if (part.begins_packet)
        packet = std::move(part.data);
    else if (packet && packet->size() + part.data.size() <= max_stream_packet)
        packet->insert(packet->end(), part.data.begin(), part.data.end());
    else
        packet.reset();
    if (packet && part.ends_packet) {
        ++d_packets;
        d_bytes += packet->size();
        out.push_back(std::move(*packet));
        packet.reset();
    }
}

void stream_decoder::hold_back(stream_frame frame)
{
    ++d_foreign;
    if (std::any_of(d_former.begin(), d_former.end(), [&](const former_sender& each) {
            return each.stream == frame.stream && each.ended;
        }))
        return;
    if (!d_rival.empty() && d_rival.back().stream != frame.stream)
        d_rival.clear();
    if (d_rival.size() == max_rival_frames)
        d_rival.pop_front();
    d_rival.push_back(std::move(frame));
}

double stream_decoder::takeover_time() const
{
    if (d_rival.empty())
        return INFINITY;
    return !d_followed || d_followed->ended
               ? -INFINITY
               : d_followed->heard_at + d_delay + takeover_silence;
}

void stream_decoder::follow_rival(double now, packets& out)
{
    if (d_rival.empty())
        return;
    release(INFINITY, out);
    const uint32_t stream = d_rival.front().stream;
    const auto known =
        std::find_if(d_former.begin(), d_former.end(),
                     [&](const former_sender& each) { return each.stream == stream; });
    const bool resumes = known != d_former.end();
    sender next{stream, repair_window(resumes ? known->next : d_rival.front().first),
                resumes};
    if (resumes)
        d_former.erase(known);
    if (d_followed && d_followed->has_begun)
        d_former.push_back(
            {d_followed->stream, d_followed->window.next(), d_followed->ended});
    if (d_former.size() > max_former_senders)
        d_former.pop_front();
    d_followed = std::move(next);
    d_foreign -= d_rival.size();
    for (const stream_frame& frame : std::exchange(d_rival, {}))
        accept(frame, now, out);
}

std::map<std::string, uint64_t> stream_decoder::statistics() const
{
    return {{"packets", d_packets}, {"bytes", d_bytes},
            {"parts", d_parts},     {"parts_rebuilt", d_rebuilt},
            {"parts_lost", d_lost}, {"joined_at", d_joined_at},
            {"streams", d_streams}, {"frames_foreign", d_foreign}};
}

} // namespace gr::mrimci
