// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/power_watch.h"

#include "ofdm/clean/kernels.h"

#include <algorithm>
#include <utility>

namespace gr::mrimci {
namespace {

constexpr auto chunk = static_cast<int64_t>(power_chunk);

// From one chunk or hop to the next, a steady signal passes these once in 5,000.
constexpr float chunk_rise = 2;
constexpr float hop_rise = 1.35F;
//! A signal that fills only part of the band varies more, but not this much.
constexpr float onset_rise = 3;
//! A fall this deep may leave a stale DC estimate, which would mask the next rise.
constexpr float hop_fall = 0.25F;
//! For interference that crept in. So seldom, the transform costs under 1% of the time.
constexpr int probe_interval = 256;
//! Hops for which the spectrum is watched after a jump in power, and after interference.
//! The second bridges a hopping interferer's short pauses.
constexpr int alert_after_jump = 1;
constexpr int alert_after_interference = 8;

} // namespace

power_watch::power_watch(int64_t hop, int64_t start)
    : d_hop(hop), d_position(start), d_latest_jump(start), d_latest_onset(start)
{
}

bool power_watch::jumps(float power) const { return power > chunk_rise * d_level; }

bool power_watch::spectrum_is_due(float last_chunk) const
{
    const float sum = d_hop_sum + last_chunk;
    return d_hops_to_probe == 0 || d_alert_hops > 0 || sum > hop_rise * d_last_hop_sum ||
           sum < hop_fall * d_last_hop_sum;
}

void power_watch::pass_chunk(float power)
{
    d_level = power;
    d_hop_sum += power;
    d_position += chunk;
}

void power_watch::end_hop()
{
    d_last_hop_sum = std::exchange(d_hop_sum, 0);
    --d_hops_to_probe;
}

void power_watch::copy_in(const cfloat* samples, size_t count, int64_t position,
                          cfloat dc, cfloat* out)
{
    const size_t head = std::min(count, round_up(position, power_chunk) - position);
    d_powers.resize((count - head) / power_chunk);
    d_measured_from = position + static_cast<int64_t>(head);
    d_measured_dc = dc;
    const size_t tail = head + d_powers.size() * power_chunk;
    copy_finite(samples, head, out);
    copy_chunks(samples + head, dc, d_powers.size(), out + head, d_powers.data());
    copy_finite(samples + tail, count - tail, out + tail);
}

//! Of the chunk at position(). Cleaning changes no sample after that chunk.
float power_watch::next_power(const cfloat* samples, cfloat dc) const
{
    const auto index = static_cast<uint64_t>(d_position - d_measured_from) / power_chunk;
    if (index < d_powers.size() && dc == d_measured_dc)
        return d_powers[index];
    float power = 0;
    chunk_powers(samples, dc, 1, &power);
    return power;
}

bool power_watch::pass_uneventful(const cfloat* samples, int64_t count, cfloat dc)
{
    int64_t left_in_hop = d_hop - d_position % d_hop;
    for (; count >= chunk; count -= chunk, samples += chunk) {
        const float power = next_power(samples, dc);
        left_in_hop -= chunk;
        if (jumps(power) || (left_in_hop == 0 && spectrum_is_due(power)))
            return true;
        pass_chunk(power);
        if (left_in_hop == 0) {
            end_hop();
            left_in_hop = d_hop;
        }
    }
    return false;
}

bool power_watch::pass_eventful(float power)
{
    if (jumps(power))
        d_latest_jump = d_position;
    if (power > onset_rise * d_level)
        d_latest_onset = d_position;
    const bool last_of_hop = (d_position + chunk) % d_hop == 0;
    const bool due = last_of_hop && spectrum_is_due(power);
    pass_chunk(power);
    if (last_of_hop)
        end_hop();
    return due;
}

void power_watch::spectrum_seen(bool interference)
{
    d_hops_to_probe = probe_interval;
    d_alert_hops = interference   ? alert_after_interference
                   : d_alert_hops ? d_alert_hops - 1
                                  : alert_after_jump;
}

} // namespace gr::mrimci
