// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/frame_accounting.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

// Limits on what passes for the same sender. docs/files.md says what follows from them.

//! Counts this close together are one sender's: frames may overtake each other so far.
constexpr int64_t near = 8;
//! So many frames may be missing without a trace in time, as after a radio's overflow.
constexpr int64_t untimed_gap = 100;
//! The same where reports carry no times at all.
constexpr int64_t gap_without_clock = 1 << 16;
//! A number further back than this is another sender's, and no repeat.
constexpr int64_t oldest_repeat = 64;
//! Frames in a row after which another sender is followed. Fewer do for one that counts
//! from about 0, as that is most likely the same station after a restart.
constexpr uint64_t streak_of_stranger = 32, streak_of_restart = 3;
constexpr size_t max_senders = 16, max_gaps = 64;

bool is_file(const frame_report& report)
{
    return report.header.kind == frame_kind::file_part ||
           report.header.kind == frame_kind::file_end;
}

} // namespace

int64_t frame_accounting::sender::position_of(uint32_t sequence) const
{
    return newest + static_cast<int32_t>(sequence - static_cast<uint32_t>(newest));
}

double frame_accounting::time_of(const frame_report& report) const
{
    return static_cast<double>(report.start) + d_missed;
}

frame_verdict frame_accounting::add(const frame_report& report)
{
    const uint32_t sequence = report.header.sequence;
    if (report.status == frame_status::other_settings) {
        note_other_settings(sequence);
        return {arrival::foreign, 0, 0, sequence};
    }
    // These stand between a file's parts, and have a count of their own.
    if (report.header.kind == frame_kind::file_check)
        return {arrival::foreign, 0, 0, sequence};
    const auto best = best_continued(report);
    const bool found = best != d_senders.end();
    std::optional<frame_verdict> verdict;
    if (!found || best->position_of(sequence) - best->newest > near)
        verdict = fill_gap(report);
    if (!verdict)
        verdict = found ? advance(best, report) : add_sender(report);
    d_lost += verdict->lost;
    return *verdict;
}

void frame_accounting::note_other_settings(uint32_t sequence)
{
    if (d_other && sequence - d_other->last - 1 < untimed_gap)
        d_other = {d_other->first, sequence, d_other->frames + 1};
    else
        d_other = {sequence, sequence, 1};
}

//! A sender that changes to settings that we do not follow, and back, has lost nothing.
int64_t frame_accounting::sent_with_other_settings(const sender& from, int64_t position)
{
    if (!d_other || from.position_of(d_other->first) <= from.newest ||
        from.position_of(d_other->first) >= position ||
        from.position_of(d_other->last) >= position)
        return 0;
    const int64_t frames = std::min(d_other->frames, position - from.newest - 1);
    d_other.reset();
    return frames;
}

//! The sender for which this frame leaves the smallest gap that is possible.
frame_accounting::sender_list::iterator
frame_accounting::best_continued(const frame_report& report)
{
    auto best = d_senders.end();
    int64_t smallest = INT64_MAX;
    for (auto each = d_senders.begin(); each != d_senders.end() && smallest > 0; ++each) {
        const int64_t gap = each->position_of(report.header.sequence) - each->newest - 1;
        const double elapsed = std::max(0.0, time_of(report) - each->heard_at);
        const double possible = each->shortest_frame > 0
                                    ? untimed_gap + elapsed / each->shortest_frame
                                    : gap_without_clock;
        const bool other_kind = each->sends_file != is_file(report);
        // One stray frame must not draw the followed sender's frames to itself.
        const bool is_stray = each->frames == 1 && !each->is_echo &&
                              best == d_senders.begin() && smallest < near;
        if (gap < 0 || gap >= smallest || static_cast<double>(gap) > possible ||
            (other_kind && gap > 0) || is_stray)
            continue;
        best = each;
        smallest = gap;
    }
    return best;
}

bool frame_accounting::takes_over(const sender& rival) const
{
    const bool restarted = rival.oldest < static_cast<int64_t>(streak_of_restart);
    return rival.was_followed || rival.streak > d_senders.front().frames ||
           rival.streak >= (restarted ? streak_of_restart : streak_of_stranger);
}

frame_verdict frame_accounting::advance(sender_list::iterator from,
                                        const frame_report& report)
{
    const int64_t position = from->position_of(report.header.sequence);
    const int64_t gap = position - from->newest - 1;
    const int64_t excused = sent_with_other_settings(*from, position);
    if (gap > 0 && excused == 0)
        from->gaps[from->newest + 1] = position;
    while (from->gaps.size() > max_gaps)
        from->gaps.erase(from->gaps.begin());
    from->uncounted_losses += gap - excused;
    from->newest = position;
    from->sends_file = is_file(report);
    from->heard_at = time_of(report);
    from->shortest_frame =
        std::min(from->shortest_frame, static_cast<double>(report.samples));
    ++from->frames;
    ++from->streak;

    if (from != d_senders.begin() && !takes_over(*from)) {
        d_senders.splice(std::next(d_senders.begin()), d_senders, from);
        return {from->is_echo ? arrival::repeated : arrival::foreign, 0, from->id,
                position};
    }
    d_senders.splice(d_senders.begin(), d_senders, from);
    from->was_followed = true;
    from->is_echo = false;
    // The followed sender goes on, so those were repeats and no restart.
    d_senders.remove_if([](const sender& each) { return each.is_echo; });
    for (sender& each : d_senders)
        each.streak = 0;
    const int64_t lost = from->uncounted_losses;
    from->uncounted_losses = 0;
    return {arrival::in_order, lost, from->id, position};
}

std::optional<frame_verdict> frame_accounting::fill_gap(const frame_report& report)
{
    if (d_senders.empty() || d_senders.front().sends_file != is_file(report))
        return std::nullopt;
    sender& followed = d_senders.front();
    auto& gaps = followed.gaps;
    const int64_t position = followed.position_of(report.header.sequence);
    const auto above = gaps.upper_bound(position);
    if (above == gaps.begin() || std::prev(above)->second <= position)
        return std::nullopt;
    const auto [first, end] = *std::prev(above);
    const bool resumes = position - first < near && end - position > near;
    if (!resumes && followed.newest - position > oldest_repeat)
        return std::nullopt;

    gaps.erase(first);
    if (position > first)
        gaps[first] = position;
    ++followed.frames;
    if (!resumes) {
        if (position + 1 < end)
            gaps[position + 1] = end;
        while (gaps.size() > max_gaps)
            gaps.erase(gaps.begin());
        return frame_verdict{arrival::late, -1, followed.id, position};
    }
    // The count goes on from before the leap, so all after the leap was another's.
    int64_t false_losses = end - position;
    for (auto gap = above; gap != gaps.end(); gap = gaps.erase(gap))
        false_losses += gap->second - gap->first;
    sender stranger = new_sender(report);
    stranger.oldest = end;
    stranger.newest = followed.newest;
    stranger.heard_at = followed.heard_at;
    remember(stranger);
    followed.newest = position;
    followed.heard_at = time_of(report);
    return frame_verdict{arrival::resumed, -false_losses, followed.id, position};
}

frame_accounting::sender frame_accounting::new_sender(const frame_report& report)
{
    sender added;
    added.id = ++d_last_id;
    added.sends_file = is_file(report);
    added.oldest = added.newest = report.header.sequence;
    added.frames = added.streak = 1;
    added.heard_at = time_of(report);
    added.shortest_frame = static_cast<double>(report.samples);
    return added;
}

void frame_accounting::remember(const sender& other)
{
    d_senders.insert(std::next(d_senders.begin()), other);
    if (d_senders.size() > max_senders)
        d_senders.pop_back();
}

frame_verdict frame_accounting::add_sender(const frame_report& report)
{
    sender added = new_sender(report);
    frame_verdict verdict{arrival::foreign, 0, added.id, added.newest};
    if (d_senders.empty()) {
        added.was_followed = true;
        d_senders.push_back(added);
        verdict.how = arrival::in_order;
        return verdict;
    }

    const sender& followed = d_senders.front();
    const int64_t position = followed.position_of(report.header.sequence);
    added.is_echo =
        followed.sends_file == added.sends_file && position <= followed.newest &&
        position >= std::max(followed.oldest - near, followed.newest - oldest_repeat);
    if (added.is_echo && position < followed.oldest)
        verdict = {arrival::late, 0, followed.id, position};
    else if (added.is_echo)
        verdict.how = arrival::repeated;
    remember(added);
    return verdict;
}

} // namespace gr::mrimci
