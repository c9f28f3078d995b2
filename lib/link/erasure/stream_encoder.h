// SPDX-License-Identifier: GPL-3.0-or-later
// Packets to the frames of a live stream, with parity that follows within a set delay.
#pragma once

#include <gnuradio/mrimci/link/link_settings.h>

#include "link/erasure/stream_frame.h"

#include <functional>
#include <string>

namespace gr::mrimci {

//! The seconds that a frame with so many bytes of payload takes.
using air_time = std::function<double(size_t)>;

//! \param gap samples between frames
air_time air_time_of(const link_settings& settings, double sample_rate, size_t gap = 0);

struct stream_options {
    static constexpr double default_delay = 0.14, max_redundancy = 10;

    double redundancy = 0; //!< parity rows per part
    double max_delay = default_delay;
    int64_t part_bytes = 1000; //!< a longer packet is cut into equal parts
    uint32_t stream = 0;       //!< tells this stream from others
};

/*!
 * Each part leaves at once. It models the link's queue, and closes a block just in time
 * for the parity to have left within the delay. Times are seconds on any one clock.
 */
class stream_encoder
{
public:
    using frames = std::vector<byte_string>;

    stream_encoder(const stream_options& options, air_time air_seconds);

    //! \param is_last ends the stream, which saves the frame that finish() would send
    frames add(const byte_string& packet, double now, bool is_last = false);
    //! The parity of the open block, if due() has come.
    frames poll(double now);
    frames finish(double now);

    //! Infinite while no block is open.
    double due() const;
    //! Seconds until the link has sent all frames so far.
    double backlog(double now) const;
    //! Within which a loss is repaired. It exceeds max_delay only if the parity of one
    //! part alone takes longer.
    double delay() const { return d_delay; }

    //! packets, bytes, parts and parity_frames.
    std::map<std::string, uint64_t> statistics() const;

private:
    size_t rows_for(size_t parts, size_t longest) const;
    double parity_seconds(size_t parts, size_t longest) const;
    bool has_room_for(size_t body_bytes, double now) const;
    void send_part(const stream_part& part, double now, frames& out);
    void close_block(double now, frames& out);
    void send(size_t index, size_t block_parts, byte_string body, double now,
              frames& out);

    stream_options d_options;
    air_time d_air_seconds;
    double d_delay = 0;
    double d_free_at; //!< when the link will have sent all

    // The open block.
    uint32_t d_first = 0;
    std::vector<byte_string> d_bodies;
    size_t d_longest = 0;
    double d_deadline = 0; //!< for the end of its parity

    bool d_ended = false;
    uint64_t d_packets = 0, d_bytes = 0, d_parts = 0, d_parity_frames = 0;
};

} // namespace gr::mrimci
