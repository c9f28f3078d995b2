// SPDX-License-Identifier: GPL-3.0-or-later
// The frames of a live stream to its packets: in order, once, and whole or not at all.
#pragma once

#include "link/erasure/repair_window.h"

#include <string>

namespace gr::mrimci {

/*!
 * Follows one stream, from wherever it joins. Another takes over once that has ended or
 * fallen silent. Times are seconds on any one clock.
 */
class stream_decoder
{
public:
    using packets = std::vector<byte_string>;

    //! Takes any bytes.
    packets add(const byte_string& payload, double now);
    //! What waited behind a hole, if due() has come.
    packets poll(double now);
    //! Gives up every hole.
    packets flush();

    double due() const;
    //! Whether the stream's last part has been passed on.
    bool ended() const { return d_followed && d_followed->ended; }
    //! For which a loss may hold up the packets after it, as the sender states it.
    double delay() const { return d_delay; }

    //! packets, bytes, parts, parts_rebuilt, parts_lost, joined_at, streams and
    //! frames_foreign.
    std::map<std::string, uint64_t> statistics() const;

private:
    struct sender {
        uint32_t stream;
        repair_window window;
        bool has_begun = false, ended = false;
        uint64_t frames = 0;
        double heard_at = 0;
        std::optional<byte_string> packet{}; //!< that has begun
    };
    //! Where a stream stood when another took over, so that nothing of it comes twice.
    struct former_sender {
        uint32_t stream, next;
        bool ended;
    };

    void accept(const stream_frame& frame, double now, packets& out);
    void release(double now, packets& out);
    void assemble(stream_part part, packets& out);
    void hold_back(stream_frame frame);
    double takeover_time() const;
    void follow_rival(double now, packets& out);

    std::optional<sender> d_followed;
    std::deque<stream_frame> d_rival; //!< of one other stream, since ours was last heard
    std::deque<former_sender> d_former;
    double d_delay = 0;
    uint64_t d_packets = 0, d_bytes = 0, d_parts = 0, d_rebuilt = 0, d_lost = 0;
    uint64_t d_joined_at = 0, d_streams = 0, d_foreign = 0;
};

} // namespace gr::mrimci
