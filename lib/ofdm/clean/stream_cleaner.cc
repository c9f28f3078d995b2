// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/stream_cleaner.h"

#include "ofdm/clean/blanking.h"
#include "ofdm/clean/kernels.h"
#include "ofdm/kernels.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::mrimci {
namespace {

constexpr auto chunk = static_cast<int64_t>(power_chunk);
constexpr auto context = static_cast<int64_t>(impulse_context);

// From one chunk or hop to the next, a steady signal passes these once in 5,000.
constexpr float chunk_rise = 2;
constexpr float hop_rise = 1.35F;
//! A signal that fills only part of the band varies more, but not this much. Not
//! critical.
constexpr float onset_rise = 3;
//! A fall this deep may leave a stale DC estimate, which would mask the next rise. A
//! judgement.
constexpr float hop_fall = 0.25F;
//! For interference that crept in. So seldom, the transform costs under 1% of the time.
constexpr int probe_interval = 256;
//! Hops for which the spectrum is watched after a jump in power, and after interference.
//! The second is a judgement, which bridges a hopping interferer's short pauses.
constexpr int alert_after_jump = 1;
constexpr int alert_after_interference = 8;

} // namespace

stream_cleaner::stream_cleaner(const numerology& grid)
    : d_excision(grid), d_hop(static_cast<int64_t>(d_excision.hop())),
      d_origin(static_cast<int64_t>(round_up(4 * grid.fft, d_hop))),
      d_powers(d_hop / chunk), d_overlap(d_hop), d_nothing(2 * d_hop)
{
    restart();
}

void stream_cleaner::restart()
{
    d_excision.set_dc(d_dc = 0);
    d_excision.forget();
    d_base = d_end = 0;
    d_watched = d_latest_jump = d_latest_onset = d_origin;
    d_chunk_power = d_hop_sum = d_last_hop_sum = 0;
    d_hops_to_probe = d_alert_hops = 0;
    d_excising = false;
    std::fill(d_overlap.begin(), d_overlap.end(), 0);
    d_protected_until = d_spared_until = 0;
    d_hops.clear();
    d_impulses.clear();
    append_silence(d_origin, 0);
}

size_t stream_cleaner::longest_delay() const { return 2 * d_hop + context; }

//! Makes room for more samples, by dropping those that nothing can need any more.
cfloat* stream_cleaner::extend(size_t count, int64_t keep)
{
    constexpr size_t min_room = 1 << 14;
    if (d_end - d_base + count > d_buffer.size()) {
        keep = std::clamp((std::min(keep, d_watched) / d_hop - 2) * d_hop, d_base, d_end);
        if (keep > d_base)
            std::copy(at(keep), at(keep) + (d_end - keep), d_buffer.begin());
        d_base = keep;
        for (; !d_hops.empty() && d_hops.front().index * d_hop < keep; d_hops.pop_front())
            d_spare_hops.push_back(std::move(d_hops.front()));
        while (!d_impulses.empty() && d_impulses.front().position < keep)
            d_impulses.pop_front();
        const size_t needed = d_end - d_base + count;
        if (needed > d_buffer.size() / 2)
            d_buffer.resize(std::max(2 * needed, min_room));
    }
    d_end += static_cast<int64_t>(count);
    return d_buffer.data() + (d_end - d_base - count);
}

void stream_cleaner::append(const cfloat* samples, size_t count, int64_t keep)
{
    copy_finite(samples, count, extend(count, keep));
}

//! Silence has the stream's DC, as a step in DC would pass for interference.
void stream_cleaner::append_silence(size_t count, int64_t keep)
{
    std::fill_n(extend(count, keep), count, d_dc);
}

bool stream_cleaner::ends_hop() const { return (d_watched + chunk) % d_hop == 0; }

bool stream_cleaner::spectrum_is_due(float last_chunk) const
{
    const float sum = d_hop_sum + last_chunk;
    return d_hops_to_probe == 0 || d_alert_hops > 0 || sum > hop_rise * d_last_hop_sum ||
           sum < hop_fall * d_last_hop_sum;
}

void stream_cleaner::pass_chunk(float power)
{
    d_chunk_power = power;
    d_hop_sum += power;
    d_watched += chunk;
}

int64_t stream_cleaner::next_examination()
{
    while (d_watched + chunk + context <= d_end) {
        const int64_t left_in_hop = (d_hop - d_watched % d_hop) / chunk;
        const int64_t chunks =
            std::min(left_in_hop, (d_end - context - d_watched) / chunk);
        chunk_powers(at(d_watched), d_dc, chunks, d_powers.data());
        for (int64_t i = 0; i < chunks; ++i) {
            if (d_powers[i] > chunk_rise * d_chunk_power ||
                (i + 1 == left_in_hop && spectrum_is_due(d_powers[i])))
                return d_watched + chunk + context;
            pass_chunk(d_powers[i]);
        }
        if (chunks == left_in_hop) {
            d_last_hop_sum = std::exchange(d_hop_sum, 0);
            --d_hops_to_probe;
        }
    }
    return never;
}

int64_t stream_cleaner::examine()
{
    int64_t changed = never;
    float power = 0;
    chunk_powers(at(d_watched), d_dc, 1, &power);
    if (power > chunk_rise * d_chunk_power) {
        const float energy =
            blank_impulses(writable(d_watched), chunk, d_dc, d_chunk_power);
        if (energy > 0) {
            d_impulses.push_back({changed = d_watched, energy});
            chunk_powers(at(d_watched), d_dc, 1, &power);
        }
    }
    if (power > chunk_rise * d_chunk_power)
        d_latest_jump = d_watched;
    if (power > onset_rise * d_chunk_power)
        d_latest_onset = d_watched;
    const bool last_of_hop = ends_hop();
    const bool due = last_of_hop && spectrum_is_due(power);
    pass_chunk(power);
    if (!last_of_hop)
        return changed;
    d_last_hop_sum = std::exchange(d_hop_sum, 0);
    --d_hops_to_probe;
    if (!due)
        return changed;

    const int64_t block = d_watched / d_hop - 2;
    if (block * d_hop < d_origin) {
        d_dc = sample_sum(at(d_origin), d_hop) / static_cast<float>(d_hop);
        d_excision.set_dc(d_dc);
        std::fill_n(writable(changed = block * d_hop), d_hop, d_dc);
    }
    if (excise(block))
        changed = block * d_hop;
    d_dc = d_excision.dc();
    d_hops_to_probe = probe_interval;
    d_alert_hops = d_excising || block * d_hop < d_spared_until ? alert_after_interference
                   : d_alert_hops                               ? d_alert_hops - 1
                                                                : alert_after_jump;
    return changed;
}

//! Completes the block's first hop. Returns whether that changed it.
bool stream_cleaner::excise(int64_t block)
{
    const int64_t first = block * d_hop;
    // Interference sets in at once, and fading does not.
    const bool in_frame = first < d_protected_until;
    const bool found =
        d_excision.detect(at(first), in_frame ? d_protected_power : 0,
                          in_frame && !d_excising && d_latest_onset < first - d_hop);
    if (in_frame && d_excision.has_peak())
        d_spared_until = d_protected_until;
    if (!std::exchange(d_excising, found) && !found)
        return false;

    if (d_spare_hops.empty())
        d_spare_hops.push_back({0, aligned_vector<cfloat>(d_hop), 0, {}});
    excised_hop& hop = d_hops.emplace_back(std::move(d_spare_hops.back()));
    d_spare_hops.pop_back();
    hop.index = block;
    hop.loss.clear();
    hop.energy = subtract_overlapped(
        found ? d_excision.interference(hop.loss) : d_nothing.data(), d_excision.window(),
        d_hop, d_overlap.data(), hop.removed.data(), writable(first));
    d_overlap_from = first + d_hop;
    return true;
}

void stream_cleaner::protect(int64_t end, float carrier_power)
{
    d_protected_until = end;
    d_protected_power = carrier_power;
}

const stream_cleaner::excised_hop* stream_cleaner::find_hop(int64_t index) const
{
    const auto found = std::partition_point(
        d_hops.begin(), d_hops.end(),
        [index](const excised_hop& hop) { return hop.index < index; });
    return found != d_hops.end() && found->index == index ? &*found : nullptr;
}

bool stream_cleaner::excised(int64_t first, int64_t end) const
{
    if (d_hops.empty())
        return false;
    for (int64_t index = first / d_hop; index * d_hop < end; ++index)
        if (find_hop(index))
            return true;
    return false;
}

void stream_cleaner::copy_original(int64_t first, size_t count, cfloat* out) const
{
    std::memmove(out, at(first), count * sizeof(cfloat));
    const int64_t end = first + static_cast<int64_t>(count);
    for (int64_t index = first / d_hop; index * d_hop < end; ++index)
        if (const excised_hop* hop = find_hop(index))
            for (int64_t i = std::max(first, index * d_hop);
                 i < std::min(end, (index + 1) * d_hop); ++i)
                out[i - first] += hop->removed[i - index * d_hop];
}

void stream_cleaner::excise_again(int64_t first)
{
    d_spared_until = d_protected_until;
    const int64_t last = d_hops.back().index;
    int64_t block = last + 1;
    for (; !d_hops.empty() && d_hops.back().index >= first / d_hop; d_hops.pop_back()) {
        block = d_hops.back().index;
        copy_original(block * d_hop, d_hop, writable(block * d_hop));
        d_spare_hops.push_back(std::move(d_hops.back()));
    }
    d_excision.forget();
    const bool unfinished = std::exchange(d_excising, false);
    std::fill(d_overlap.begin(), d_overlap.end(), 0);
    // A block is excised only if the next can still complete its second hop.
    for (; unfinished && block <= last; ++block)
        excise(block);
}

float stream_cleaner::removed_energy(int64_t first, int64_t end) const
{
    float energy = 0;
    for (const auto& hop : d_hops)
        if (hop.index * d_hop + d_hop / 2 >= first && hop.index * d_hop + d_hop / 2 < end)
            energy += hop.energy;
    for (const auto& one : d_impulses)
        if (one.position >= first && one.position < end)
            energy += one.energy;
    return energy;
}

const float* stream_cleaner::cell_loss(int64_t block) const
{
    const excised_hop* hop = find_hop(block);
    return hop && !hop->loss.empty() ? hop->loss.data() : nullptr;
}

} // namespace gr::mrimci
