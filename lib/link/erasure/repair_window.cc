// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/erasure/repair_window.h"

#include <cmath>
#include <utility>

namespace gr::mrimci {
namespace {

//! A hole's parity comes within one block, so with this many frames held it is overdue.
constexpr size_t max_held_frames = 4 * max_block_size;

} // namespace

void repair_window::add(const stream_frame& frame, double now)
{
    const int64_t first = d_next + static_cast<int32_t>(frame.first - next());
    const int64_t end = first + (frame.is_parity() ? frame.block_parts : frame.index + 1);
    if (end <= d_next)
        return;
    if (frame.is_parity()) {
        block_parity& block =
            d_parity.try_emplace(first, block_parity{frame.block_parts, {}})
                .first->second;
        if (block.parts != frame.block_parts ||
            !block.rows.try_emplace(frame.index, frame.body).second)
            return;
        ++d_rows_held;
    } else if (!d_parts.try_emplace(end - 1, held_part{frame.body, false}).second) {
        return;
    }
    if (end > d_horizon) {
        d_horizon = end;
        d_deadlines.push_back({end, now + frame.delay_ms / 1000.0});
    }
    repair(first);
}

void repair_window::repair(int64_t first)
{
    const auto found = d_parity.find(first);
    if (found == d_parity.end())
        return;
    const auto& [count, rows] = found->second;
    const auto begin = d_parts.lower_bound(first),
               end = d_parts.lower_bound(first + count);
    if (std::distance(begin, end) + static_cast<int64_t>(rows.size()) < count)
        return;
    std::vector<byte_string> bodies(count);
    for (auto held = begin; held != end; ++held)
        bodies[held->first - first] = held->second.body;
    if (rebuild_parts(bodies, rows))
        for (int64_t i = 0; i < count; ++i)
            if (d_parts.count(first + i) == 0 && parse_stream_part(bodies[i]))
                d_parts.emplace(first + i, held_part{std::move(bodies[i]), true});
    d_rows_held -= rows.size();
    d_parity.erase(found);
}

std::optional<repair_window::released_part> repair_window::take(double now)
{
    while (d_next < d_horizon) {
        const auto held = d_parts.lower_bound(d_next);
        if (held != d_parts.end() && held->first == d_next) {
            released_part released{
                parse_stream_part(held->second.body).value_or(stream_part{}),
                take_skipped(), held->second.rebuilt};
            move_to(d_next + 1);
            return released;
        }
        if (now < due() && d_parts.size() + d_rows_held < max_held_frames)
            break;
        const int64_t hole_end = std::min(
            d_deadlines.front().end, held == d_parts.end() ? d_horizon : held->first);
        d_skipped += hole_end - d_next;
        move_to(hole_end);
    }
    return std::nullopt;
}

void repair_window::move_to(int64_t next)
{
    d_next = next;
    while (!d_deadlines.empty() && d_deadlines.front().end <= next)
        d_deadlines.pop_front();
    d_parts.erase(d_parts.begin(),
                  d_parts.lower_bound(next - static_cast<int64_t>(max_block_size)));
    while (!d_parity.empty() &&
           d_parity.begin()->first + d_parity.begin()->second.parts <= next) {
        d_rows_held -= d_parity.begin()->second.rows.size();
        d_parity.erase(d_parity.begin());
    }
}

double repair_window::due() const
{
    return d_deadlines.empty() ? INFINITY : d_deadlines.front().time;
}

uint64_t repair_window::take_skipped() { return std::exchange(d_skipped, 0); }

} // namespace gr::mrimci
