// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/arq_protocol.h"

#include "support/errors.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace gr::mrimci {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

//! The longest pause between frames, so that an idle peer still knows the SNR. Polls
//! back off to this, and hellos are sent this often.
constexpr double keepalive_seconds = 0.1;
//! A peer counts as silent after ten keepalives, and two of the longest frames.
constexpr double silent_seconds = 10 * keepalive_seconds;
//! Taken for the round trip until one is measured; a USB radio needs about this.
constexpr double usual_round_trip = 0.02;
constexpr double shortest_poll_pause = 0.002;

const arq_options& checked(const arq_options& options)
{
    if (in_range("address", options.address, 0, 255) ==
        in_range("peer", options.peer, 0, 255))
        reject("address and peer are both ", options.address,
               "; allowed: two different numbers, swapped at the other station");
    in_range("max_delay", options.max_delay, 0.001, never);
    in_range("timeout", options.timeout, 0.001, never);
    return options;
}

} // namespace

arq_protocol::arq_protocol(std::vector<rung_model> ladder, const arq_options& options,
                           arq_callbacks callbacks)
    : d_ladder(std::move(ladder)), d_options(checked(options)),
      d_callbacks(std::move(callbacks)), d_chooser(d_ladder),
      d_sender(options.max_delay, options.timeout,
               [this](const byte_string& packet) {
                   ++d_counts.packets_given_up;
                   d_callbacks.on_given_up(packet);
               }),
      d_random(options.seed), d_offered_session(draw_session()),
      d_next_number(static_cast<uint32_t>(options.seed)), d_sent_until(-never),
      d_hello_at(-never)
{
    for (const rung_model& rung : d_ladder)
        d_longest_frame_seconds =
            std::max(d_longest_frame_seconds, rung.air_seconds(rung.payload_bytes));
}

void arq_protocol::send(byte_string packet, double now)
{
    if (packet.empty() || packet.size() > longest_packet)
        reject("a packet of ", packet.size(), " bytes is impossible; allowed: 1 to ",
               longest_packet);
    ++d_counts.packets_offered;
    d_sender.add(std::move(packet), now);
}

void arq_protocol::receive(uint32_t number, const byte_string& payload,
                           const channel_quality& quality, double now)
{
    const std::optional<arq_frame> frame = parse_arq_frame(payload);
    if (!frame || frame->source != d_options.peer ||
        frame->destination != d_options.address) {
        ++d_counts.frames_ignored;
        return;
    }
    if (frame->destination_session == d_offered_session) {
        connect(frame->source_session, now);
        d_chooser.set_quality(frame->quality);
    }
    if (frame->kind == arq_kind::hello) {
        ++d_counts.frames_received;
        measure(quality);
        take_hello(*frame);
    } else if (!belongs_to_connection(*frame)) {
        ++d_counts.frames_ignored;
        d_link.heard_other_session = true;
    } else if (!d_sender.is_possible(frame->delivered)) {
        ++d_counts.frames_ignored;
    } else {
        ++d_counts.frames_received;
        take_traffic(*frame, number, quality, now);
    }
}

void arq_protocol::receive_damaged(uint32_t number, const channel_quality& quality)
{
    // It has no address to read. Stations number their frames from a random start, so
    // one that continues the peer's numbers is the peer's.
    const int32_t ahead = serial_distance(number, d_link.acks.newest);
    if (!d_link.acks.heard || ahead <= 0 || ahead > block_ack::span) {
        ++d_counts.frames_ignored;
        return;
    }
    ++d_counts.frames_damaged;
    note_heard(number, false);
    measure(quality);
    d_link.owes_ack = true;
    // After two in a row the channel may have fallen, and our own data would fail too.
    d_link.ack_is_urgent = (d_link.acks.heard & ~d_link.acks.intact & 3) == 3;
}

bool arq_protocol::belongs_to_connection(const arq_frame& frame) const
{
    return frame.source_session == d_link.peer_session &&
           frame.destination_session == d_link.own_session;
}

void arq_protocol::connect(uint32_t peer_session, double now)
{
    d_link = {};
    d_link.own_session = std::exchange(d_offered_session, draw_session());
    d_link.peer_session = peer_session;
    d_link.heard_at = d_link.answered_at = now;
    d_link.owes_ack = true;
    d_asking_session = 0;
    ++d_counts.connections;
    d_sender.restart();
}

uint32_t arq_protocol::draw_session()
{
    return static_cast<uint32_t>(d_random() % UINT32_MAX) + 1;
}

void arq_protocol::take_hello(const arq_frame& frame)
{
    if (frame.destination_session != 0)
        return;
    // If we have taken up this offer already, any frame of ours tells the peer so.
    if (frame.source_session == d_link.peer_session)
        d_link.owes_ack = true;
    else
        d_asking_session = frame.source_session;
}

void arq_protocol::take_traffic(const arq_frame& frame, uint32_t number,
                                const channel_quality& quality, double now)
{
    d_link.heard_at = now;
    d_link.heard_other_session = false;
    d_link.owes_ack |= frame.kind == arq_kind::poll || !frame.segments.empty();
    if (note_heard(number, true)) {
        measure(quality);
        d_chooser.set_quality(frame.quality);
    }
    d_sender.confirm(frame.delivered);
    take_acks(frame.acks, now);
    for (const byte_string& packet : d_link.receiver.add(frame)) {
        ++d_counts.packets_delivered;
        d_counts.bytes_delivered += packet.size();
        d_callbacks.on_delivered(packet);
    }
}

//! Returns whether the frame is the newest so far.
bool arq_protocol::note_heard(uint32_t number, bool intact)
{
    block_ack& acks = d_link.acks;
    const int32_t ahead = acks.heard ? serial_distance(number, acks.newest) : 1;
    if (ahead > 0) {
        const bool overlaps = ahead < block_ack::span;
        acks = {number, overlaps ? acks.heard << ahead : 0,
                overlaps ? acks.intact << ahead : 0};
    }
    if (const uint32_t age = acks.newest - number; age < block_ack::span) {
        acks.heard |= 1U << age;
        acks.intact |= intact ? 1U << age : 0;
    }
    return ahead > 0;
}

void arq_protocol::measure(const channel_quality& quality)
{
    // One frame's SNR is good to some tenths of a dB, so a step of 3 dB is real.
    constexpr double real_step_db = 3, weight = 0.25;
    if (!std::isfinite(quality.snr_db) || !std::isfinite(quality.ripple_db))
        return;
    if (!d_quality || std::abs(quality.snr_db - d_quality->snr_db) > real_step_db)
        d_quality = quality;
    d_quality->snr_db += weight * (quality.snr_db - d_quality->snr_db);
    d_quality->ripple_db += weight * (quality.ripple_db - d_quality->ripple_db);
}

void arq_protocol::take_acks(const block_ack& acks, double now)
{
    // The peer may have taken a stranger's damaged frame for one that we have yet to
    // send.
    if (!acks.heard || serial_distance(acks.newest, d_next_number) >= 0)
        return;
    if (std::exchange(d_link.answered, acks.newest) != acks.newest)
        d_link.answered_at = now;
    // A radio keeps frames in order, so each one up to the newest has met its fate.
    for (auto& frames = d_link.unanswered;
         !frames.empty() && serial_distance(acks.newest, frames.front().number) >= 0;
         frames.pop_front()) {
        const sent_frame& frame = frames.front();
        const uint32_t age = acks.newest - frame.number;
        const uint32_t bit = age < block_ack::span ? 1U << age : 0;
        d_link.polls_unanswered = 0;
        if (age == 0) {
            // Smoothed as in RFC 6298.
            const double sample = std::max(0.0, now - frame.ended_at);
            d_round_trip = 0.875 * d_round_trip.value_or(sample) + 0.125 * sample;
        }
        if (frame.ranges.empty())
            continue;
        if ((acks.heard & bit) && frame.quality)
            d_chooser.learn(frame.rung, *frame.quality, acks.intact & bit);
        if (acks.intact & bit)
            continue;
        bool repeated = false;
        for (const byte_range& range : frame.ranges)
            repeated |= d_sender.repeat(range);
        d_counts.repeats += repeated;
    }
}

//! Not while the ACKs are overdue: the peer may be gone, or the rung out of date.
bool arq_protocol::may_send_data(double now) const
{
    const double timeout =
        3 * d_round_trip.value_or(usual_round_trip) + 2 * d_longest_frame_seconds;
    return connected() && d_sender.has_data() &&
           (d_link.unanswered.empty() ||
            now < d_link.unanswered.front().ended_at + timeout);
}

//! Restarts that cross can leave the two stations in different connections.
double arq_protocol::hello_due(double now) const
{
    const bool astray = d_link.heard_other_session && !is_recent(d_link.heard_at, now);
    return !connected() || astray ? d_hello_at + keepalive_seconds : never;
}

bool arq_protocol::is_recent(double time, double now) const
{
    return connected() && now < time + silent_seconds + 2 * d_longest_frame_seconds;
}

size_t arq_protocol::data_rung(double now) const
{
    return is_recent(d_link.answered_at, now) ? d_chooser.best() : most_robust_rung();
}

//! Each direction has its own frequency, so an early poll collides with nothing, and it
//! shows a lost last frame sooner than a timeout would.
double arq_protocol::poll_due() const
{
    if (!d_sender.awaits_confirmation() && d_link.unanswered.empty())
        return never;
    const double pause =
        std::max(shortest_poll_pause, d_round_trip.value_or(usual_round_trip) / 2);
    const double backoff = std::pow(1.5, std::min(d_link.polls_unanswered, 16));
    return d_asked_until + std::min(pause * backoff, keepalive_seconds);
}

double arq_protocol::next_due(double now) const
{
    if (d_asking_session || d_link.owes_ack || may_send_data(now))
        return now;
    const double keepalive = connected() ? d_sent_until + keepalive_seconds : never;
    return std::max(now, std::min({hello_due(now), poll_due(), keepalive}));
}

std::optional<outgoing_frame> arq_protocol::next_frame(double now)
{
    d_sender.expire(now);
    if (next_due(now) > now)
        return std::nullopt;
    if (d_asking_session)
        return hello(std::exchange(d_asking_session, 0), now);
    if (hello_due(now) <= now)
        return hello(0, now);
    if (!std::exchange(d_link.ack_is_urgent, false) && may_send_data(now))
        return traffic(arq_kind::traffic, true, now);
    return traffic(poll_due() <= now ? arq_kind::poll : arq_kind::traffic, false, now);
}

arq_frame arq_protocol::begin_frame(arq_kind kind) const
{
    arq_frame frame;
    frame.kind = kind;
    frame.source = static_cast<uint8_t>(d_options.address);
    frame.destination = static_cast<uint8_t>(d_options.peer);
    frame.quality = d_quality.value_or(channel_quality{-100});
    return frame;
}

outgoing_frame arq_protocol::hello(uint32_t answered_session, double now)
{
    arq_frame frame = begin_frame(arq_kind::hello);
    frame.source_session = d_offered_session;
    frame.destination_session = answered_session;
    outgoing_frame result = finish_frame(frame, d_chooser.most_robust(), now);
    d_hello_at = d_sent_until;
    return result;
}

outgoing_frame arq_protocol::traffic(arq_kind kind, bool with_data, double now)
{
    const size_t rung = with_data ? d_chooser.best() : d_chooser.most_robust();
    arq_frame frame = begin_frame(kind);
    frame.source_session = d_link.own_session;
    frame.destination_session = d_link.peer_session;
    frame.acks = d_link.acks;
    frame.delivered = d_link.receiver.delivered();
    frame.base = d_sender.base();
    if (with_data)
        frame.segments =
            d_sender.take(d_ladder[rung].payload_bytes - arq_frame::header_bytes);
    d_link.owes_ack = false;
    outgoing_frame result = finish_frame(frame, rung, now);
    if (!with_data && kind != arq_kind::poll)
        return result;

    d_asked_until = d_sent_until;
    d_counts.data_frames_sent += with_data;
    d_link.polls_unanswered += !with_data;
    // While the peer is gone, only the latest polls are worth remembering.
    if (!with_data && d_link.polls_unanswered > block_ack::span &&
        d_link.unanswered.back().ranges.empty()) {
        d_link.unanswered.pop_back();
        --d_link.polls_unanswered;
    }
    sent_frame& record = d_link.unanswered.emplace_back(
        sent_frame{result.number, rung, d_chooser.quality(), d_sent_until, {}});
    for (const stream_segment& segment : frame.segments)
        record.ranges.push_back(d_sender.range_of(segment));
    return result;
}

outgoing_frame arq_protocol::finish_frame(const arq_frame& frame, size_t rung, double now)
{
    outgoing_frame result{rung, d_next_number++, pack_arq_frame(frame)};
    d_sent_until =
        std::max(now, d_sent_until) + d_ladder[rung].air_seconds(result.payload.size());
    ++d_counts.frames_sent;
    return result;
}

std::map<std::string, double> arq_protocol::statistics(double now) const
{
    const bool hears = is_recent(d_link.heard_at, now);
    const bool alive = hears && is_recent(d_link.answered_at, now);
    const auto snr_of = [](const std::optional<channel_quality>& quality) {
        return quality ? quality->snr_db : NAN;
    };
    return {{"connected", alive},
            {"connections", d_counts.connections},
            {"rung", d_chooser.best()},
            {"snr_db", hears ? snr_of(d_quality) : NAN},
            {"peer_snr_db", alive ? snr_of(d_chooser.quality()) : NAN},
            {"round_trip", alive ? d_round_trip.value_or(NAN) : NAN},
            {"backlog", d_sender.backlog_seconds(now)},
            {"packets_offered", d_counts.packets_offered},
            {"packets_confirmed", d_sender.packets_confirmed()},
            {"bytes_confirmed", d_sender.bytes_confirmed()},
            {"packets_given_up", d_counts.packets_given_up},
            {"packets_delivered", d_counts.packets_delivered},
            {"bytes_delivered", d_counts.bytes_delivered},
            {"frames_sent", d_counts.frames_sent},
            {"data_frames_sent", d_counts.data_frames_sent},
            {"repeats", d_counts.repeats},
            {"frames_received", d_counts.frames_received},
            {"frames_damaged", d_counts.frames_damaged},
            {"frames_ignored", d_counts.frames_ignored}};
}

} // namespace gr::mrimci
