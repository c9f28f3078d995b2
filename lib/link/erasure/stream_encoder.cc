// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/erasure/stream_encoder.h"

#include "link/format/frame_format.h"
#include "support/errors.h"

#include <algorithm>
#include <cmath>

namespace gr::mrimci {
namespace {

//! Of the delay. The rest is left for the two computers' jitter.
constexpr double planned_share = 0.85;
constexpr double longest_delay = 60;

} // namespace

air_time air_time_of(const link_settings& settings, double sample_rate, size_t gap)
{
    in_range("samp_rate", sample_rate, 1, 1e12);
    return [format = std::make_shared<const frame_format>(settings), sample_rate,
            gap](size_t bytes) {
        return static_cast<double>(format->samples(format->checked_length(bytes)) + gap) /
               sample_rate;
    };
}

stream_encoder::stream_encoder(const stream_options& options, air_time air_seconds)
    : d_options(options), d_air_seconds(std::move(air_seconds)), d_free_at(-INFINITY)
{
    in_range("redundancy", options.redundancy, 0, stream_options::max_redundancy);
    in_range("max_delay", options.max_delay, 0.001, longest_delay);
    in_range("payload_len", options.part_bytes, 1, longest_payload - stream_overhead);
    const double full_frame = d_air_seconds(options.part_bytes + stream_overhead);
    if (options.redundancy > 0)
        d_delay = std::clamp(std::ceil(options.redundancy) * full_frame / planned_share,
                             options.max_delay, longest_delay);
}

//! A short block is weaker than a full one at the same ratio. But it is short because the
//! link had time to spare, so it gets the geometric mean of its own share and a full
//! block's. At a loss of a fifth of the redundancy, all sizes then fail about as rarely.
size_t stream_encoder::rows_for(size_t parts, size_t longest) const
{
    constexpr double largest_model = 32;
    const double ratio = d_options.redundancy;
    const double frames_in_time =
        planned_share * d_delay / d_air_seconds(stream_frame::header_bytes + longest);
    const auto own = static_cast<double>(parts);
    const double full =
        std::max(own, std::min(frames_in_time / (1 + ratio), largest_model));
    return static_cast<size_t>(
        std::max(1.0, std::ceil(ratio * std::sqrt(own * full) - 1e-9)));
}

double stream_encoder::parity_seconds(size_t parts, size_t longest) const
{
    return static_cast<double>(rows_for(parts, longest)) *
           d_air_seconds(stream_frame::header_bytes + longest);
}

bool stream_encoder::has_room_for(size_t body_bytes, double now) const
{
    const size_t parts = d_bodies.size() + 1, longest = std::max(d_longest, body_bytes);
    const double sent_at =
        std::max(d_free_at, now) + d_air_seconds(stream_frame::header_bytes + body_bytes);
    return parts + rows_for(parts, longest) <= max_block_size &&
           sent_at + parity_seconds(parts, longest) <= d_deadline;
}

stream_encoder::frames stream_encoder::add(const byte_string& packet, double now,
                                           bool is_last)
{
    if (packet.size() > max_stream_packet)
        reject("a packet of ", packet.size(), " bytes; allowed: up to ",
               max_stream_packet);
    frames out;
    const auto size = static_cast<int64_t>(packet.size());
    const int64_t count =
        std::max<int64_t>(1, (size + d_options.part_bytes - 1) / d_options.part_bytes);
    for (int64_t i = 0; i < count; ++i)
        send_part({i == 0,
                   i + 1 == count,
                   i + 1 == count && is_last,
                   {packet.begin() + size * i / count,
                    packet.begin() + size * (i + 1) / count}},
                  now, out);
    ++d_packets;
    d_bytes += packet.size();
    return out;
}

stream_encoder::frames stream_encoder::poll(double now)
{
    frames out;
    if (now >= due())
        close_block(now, out);
    return out;
}

stream_encoder::frames stream_encoder::finish(double now)
{
    frames out;
    if (!d_ended && d_parts > 0)
        send_part({false, false, true, {}}, now, out);
    return out;
}

double stream_encoder::due() const
{
    return d_bodies.empty() ? INFINITY
                            : d_deadline - parity_seconds(d_bodies.size(), d_longest);
}

double stream_encoder::backlog(double now) const
{
    return std::max(0.0, d_free_at - now);
}

void stream_encoder::send_part(const stream_part& part, double now, frames& out)
{
    byte_string body = pack_stream_part(part);
    if (!d_bodies.empty() && !has_room_for(body.size(), now))
        close_block(now, out);
    send(d_bodies.size(), 0, body, now, out);
    ++d_parts;
    d_ended = part.ends_stream;
    if (d_options.redundancy == 0) {
        ++d_first;
        return;
    }
    if (d_bodies.empty())
        d_deadline = d_free_at + planned_share * d_delay;
    d_longest = std::max(d_longest, body.size());
    d_bodies.push_back(std::move(body));
    if (d_ended)
        close_block(now, out);
}

void stream_encoder::close_block(double now, frames& out)
{
    std::vector<byte_string> parity =
        parity_of(d_bodies, rows_for(d_bodies.size(), d_longest));
    for (size_t row = 0; row < parity.size(); ++row)
        send(row, d_bodies.size(), std::move(parity[row]), now, out);
    d_parity_frames += parity.size();
    d_first += static_cast<uint32_t>(d_bodies.size());
    d_bodies.clear();
    d_longest = 0;
}

void stream_encoder::send(size_t index, size_t block_parts, byte_string body, double now,
                          frames& out)
{
    out.push_back(pack_stream_frame(
        {d_options.stream, d_first, static_cast<uint8_t>(index),
         static_cast<uint8_t>(block_parts),
         static_cast<uint16_t>(std::lround(1000 * d_delay)), std::move(body)}));
    d_free_at = std::max(d_free_at, now) + d_air_seconds(out.back().size());
}

std::map<std::string, uint64_t> stream_encoder::statistics() const
{
    return {{"packets", d_packets},
            {"bytes", d_bytes},
            {"parts", d_parts},
            {"parity_frames", d_parity_frames}};
}

} // namespace gr::mrimci
