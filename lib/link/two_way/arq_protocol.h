// SPDX-License-Identifier: GPL-3.0-or-later
// One station of the two-way link, as a state machine without a clock or a radio.
#pragma once

#include "link/two_way/receive_window.h"
#include "link/two_way/rung_chooser.h"
#include "link/two_way/send_window.h"

#include <map>
#include <random>
#include <string>

namespace gr::mrimci {

struct arq_options {
    int address = 1, peer = 2; //!< 0 to 255
    double max_delay = 1;      //!< seconds that a packet may wait for its first frame
    double timeout = 1;        //!< seconds after which an unconfirmed packet is given up
    //! Must differ each time that a station starts. The low half is its first frame's
    //! number.
    uint64_t seed = 1;
};

//! They must not call the station.
struct arq_callbacks {
    send_window::packet_callback on_delivered, on_given_up;
};

struct outgoing_frame {
    size_t rung;
    uint32_t number; //!< for the frame header's sequence number
    byte_string payload;
};

/*!
 * Selective-repeat ARQ. Packets leave the peer in order and once, or are given up here.
 *
 * A frame is repeated only when the peer's ACKs show that it did not arrive. Where
 * ACKs fail to come, short polls ask for them, so a late one causes no repeat.
 *
 * A connection is a pair of random session numbers. Each station has one on offer, and
 * enters a new connection only on a frame that names it. It then draws another, so no
 * frame from before can bring an old connection back.
 *
 * Times are seconds on any clock that does not run backwards.
 */
class arq_protocol
{
public:
    arq_protocol(std::vector<rung_model> ladder, const arq_options& options,
                 arq_callbacks callbacks);
    arq_protocol(const arq_protocol&) = delete;
    arq_protocol& operator=(const arq_protocol&) = delete;

    //! Takes a packet of 1 to 65,535 bytes.
    void send(byte_string packet, double now);

    void receive(uint32_t number, const byte_string& payload,
                 const channel_quality& quality, double now);
    //! A frame of which only the header was decoded.
    void receive_damaged(uint32_t number, const channel_quality& quality);

    //! To be called whenever the transmitter is free.
    std::optional<outgoing_frame> next_frame(double now);
    //! When next_frame() will have one, unless a packet or a frame comes first.
    double next_due(double now) const;

    size_t backlog_bytes() const { return d_sender.backlog_bytes(); }
    //! docs/two-way.md lists the keys.
    std::map<std::string, double> statistics(double now) const;
    size_t most_robust_rung() const { return d_chooser.most_robust(); }
    //! The one that suits the channel, or the most robust while the peer does not answer.
    size_t data_rung(double now) const;

private:
    struct sent_frame {
        uint32_t number;
        size_t rung;
        std::optional<channel_quality> quality; //!< by which the rung was chosen
        double ended_at;
        std::vector<byte_range> ranges; //!< none in a poll
    };

    //! All that a new connection forgets, besides the sender's stream.
    struct connection {
        uint32_t own_session = 0, peer_session = 0; //!< 0 before the first connection
        receive_window receiver;
        block_ack acks; //!< of the peer's frames
        bool owes_ack = false;
        bool ack_is_urgent = false; //!< so it goes alone, on the most robust rung
        std::deque<sent_frame> unanswered;
        int polls_unanswered = 0;
        double heard_at = 0;
        bool heard_other_session = false; //!< since heard_at
        uint32_t answered = 0;            //!< our newest frame that the peer has heard
        double answered_at = 0;
    };

    bool connected() const { return d_link.own_session != 0; }
    bool is_recent(double time, double now) const;
    bool belongs_to_connection(const arq_frame& frame) const;
    void connect(uint32_t peer_session, double now);
    uint32_t draw_session();
    void take_hello(const arq_frame& frame);
    void take_traffic(const arq_frame& frame, uint32_t number,
                      const channel_quality& quality, double now);
    bool note_heard(uint32_t number, bool intact);
    void measure(const channel_quality& quality);
    void take_acks(const block_ack& acks, double now);

    bool may_send_data(double now) const;
    double hello_due(double now) const;
    double poll_due() const;
    arq_frame begin_frame(arq_kind kind) const;
    outgoing_frame hello(uint32_t answered_session, double now);
    outgoing_frame traffic(arq_kind kind, bool with_data, double now);
    outgoing_frame finish_frame(const arq_frame& frame, size_t rung, double now);

    const std::vector<rung_model> d_ladder;
    const arq_options d_options;
    const arq_callbacks d_callbacks;
    double d_longest_frame_seconds = 0;
    rung_chooser d_chooser;
    send_window d_sender;
    connection d_link;

    std::mt19937_64 d_random;
    uint32_t d_offered_session;
    uint32_t d_asking_session = 0; //!< of a hello that awaits its answer
    uint32_t d_next_number;
    // When the last frame ended, the last hello, and the last that wants an ACK.
    double d_sent_until, d_hello_at, d_asked_until = 0;
    std::optional<channel_quality> d_quality; //!< of the peer's frames here
    std::optional<double> d_round_trip;       //!< from a frame's end to its ACK

    struct {
        uint64_t packets_offered = 0, packets_given_up = 0;
        uint64_t packets_delivered = 0, bytes_delivered = 0;
        uint64_t frames_sent = 0, data_frames_sent = 0, repeats = 0;
        uint64_t frames_received = 0, frames_damaged = 0, frames_ignored = 0;
        uint64_t connections = 0;
    } d_counts;
};

} // namespace gr::mrimci
