// SPDX-License-Identifier: GPL-3.0-or-later
// The one place that decides which frames are lost, repeated, late or another station's.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>

#include <list>
#include <map>
#include <optional>

namespace gr::mrimci {

enum class arrival {
    in_order, //!< the newest frame of the followed sender
    late,     //!< overtaken by a frame with a higher number
    repeated, //!< has the number of a recent frame
    foreign,  //!< from another station, or sent with other settings
    resumed,  //!< in order, and shows that the sender's higher numbers were foreign
};

struct frame_verdict {
    arrival how = arrival::foreign;
    //! The change in the count of lost frames. Negative when a loss proves false.
    int64_t lost = 0;
    //! Counts from 1. A sender that starts again gets a new number; other settings get 0.
    uint64_t sender = 0;
    //! The sequence number, counted on where it wraps.
    int64_t position = 0;
};

/*!
 * A header names no sender, so senders are told apart by their counters: a frame belongs
 * to the one whose count it continues best. A leap in the count is a loss only if the
 * missing frames had time to pass, and is taken back if the old count goes on.
 *
 * One sender is followed, and only its gaps are losses. That is the first one heard,
 * until it falls silent while another keeps sending. Work and memory per frame are
 * bounded, whatever its header says.
 */
class frame_accounting
{
public:
    frame_verdict add(const frame_report& report);
    //! For samples that a radio dropped: time passed which `start` does not show.
    void add_missed_samples(uint64_t count) { d_missed += static_cast<double>(count); }

    uint64_t lost() const { return static_cast<uint64_t>(d_lost); }

private:
    struct sender {
        uint64_t id = 0;
        bool sends_file = false;
        bool was_followed = false;
        //! Began with a number that the followed sender had used: a repeat or a restart.
        bool is_echo = false;
        int64_t oldest = 0, newest = 0;
        //! The first missing position of each, and one past the last.
        std::map<int64_t, int64_t> gaps;
        int64_t uncounted_losses = 0; //!< from while it was not followed
        uint64_t frames = 0;
        uint64_t streak = 0; //!< frames since the followed sender's last
        double heard_at = 0, shortest_frame = 0; //!< in samples

        int64_t position_of(uint32_t sequence) const;
    };
    using sender_list = std::list<sender>;

    //! Rising numbers that were heard with other settings.
    struct other_run {
        uint32_t first = 0, last = 0;
        int64_t frames = 0;
    };

    double time_of(const frame_report& report) const;
    void note_other_settings(uint32_t sequence);
    int64_t sent_with_other_settings(const sender& from, int64_t position);
    sender_list::iterator best_continued(const frame_report& report);
    frame_verdict advance(sender_list::iterator from, const frame_report& report);
    std::optional<frame_verdict> fill_gap(const frame_report& report);
    sender new_sender(const frame_report& report);
    void remember(const sender& other);
    frame_verdict add_sender(const frame_report& report);
    bool takes_over(const sender& rival) const;

    sender_list d_senders; //!< the followed one, then the others, latest first
    std::optional<other_run> d_other;
    uint64_t d_last_id = 0;
    int64_t d_lost = 0;
    double d_missed = 0;
};

} // namespace gr::mrimci
