// SPDX-License-Identifier: GPL-3.0-or-later
// The sending half of selective repeat: packets wait, become segments, and are repeated.
#pragma once

#include "link/two_way/arq_frame.h"
#include "link/two_way/byte_ranges.h"

#include <deque>
#include <functional>

namespace gr::mrimci {

//! Bytes are numbered, not frames, so a repeat may be cut to fit any other rung.
class send_window
{
public:
    using packet_callback = std::function<void(const byte_string&)>;

    //! The two times are those of arq_options.
    send_window(double max_delay, double timeout, packet_callback on_given_up);

    void add(byte_string packet, double now);
    //! Gives up the packets whose time is over.
    void expire(double now);
    //! Starts a new stream. Packets that were begun are given up, as they may have
    //! arrived.
    void restart();

    bool has_data() const;
    //! Repeats first, then new bytes: at most `room` bytes with the segments' headers.
    std::vector<stream_segment> take(size_t room);
    //! Returns whether any of these bytes are still wanted.
    bool repeat(const byte_range& lost);
    byte_range range_of(const stream_segment& segment) const;

    //! Whether the peer can have got that far.
    bool is_possible(uint32_t delivered) const;
    void confirm(uint32_t delivered);
    //! Whether the peer has yet to confirm some bytes, or that it has skipped them.
    bool awaits_confirmation() const { return d_confirmed < d_unsent; }
    uint32_t base() const { return static_cast<uint32_t>(d_base); }

    //! Of packets that are neither confirmed nor given up.
    size_t backlog_bytes() const { return d_waiting_bytes + d_stream.size(); }
    //! How long the oldest of them has been here.
    double backlog_seconds(double now) const;
    uint64_t packets_confirmed() const { return d_packets_confirmed; }
    uint64_t bytes_confirmed() const { return d_bytes_confirmed; }

private:
    struct waiting_packet {
        byte_string data;
        double since;
    };
    struct begun_packet {
        size_t size; //!< in the stream, with its length
        double since;
    };

    uint64_t stream_end() const { return d_base + d_stream.size(); }
    bool can_begin_packet() const;
    void begin_packet();
    stream_segment segment_of(uint64_t first, size_t size) const;
    void give_up_waiting();
    void give_up_begun();
    void remove_begun();

    double d_max_delay, d_timeout;
    packet_callback d_on_given_up;

    std::deque<waiting_packet> d_waiting;
    size_t d_waiting_bytes = 0;

    std::deque<begun_packet> d_begun;
    std::deque<uint8_t> d_stream; //!< the begun packets, from d_base on
    uint64_t d_base = stream_start, d_unsent = stream_start, d_confirmed = stream_start;
    byte_ranges d_lost;
    uint64_t d_packets_confirmed = 0, d_bytes_confirmed = 0;
};

} // namespace gr::mrimci
