// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/stream_cleaner.h"

#include "ofdm/clean/blanking.h"
#include "ofdm/clean/kernels.h"

#include <algorithm>

namespace gr::mrimci {

stream_cleaner::stream_cleaner(const numerology& grid)
    : d_excision(grid), d_hop(static_cast<int64_t>(d_excision.hop())),
      d_origin(static_cast<int64_t>(round_up(4 * grid.fft, d_hop))),
      d_watch(d_hop, d_origin), d_log(d_hop), d_synthesis(2 * d_hop), d_overlap(d_hop)
{
    restart();
}

void stream_cleaner::restart()
{
    d_excision.set_dc(0);
    d_samples.clear();
    d_watch = {d_hop, d_origin};
    d_log.forget_before(never);
    d_protection = {};
    forget_overlap();
    append_silence(d_origin, 0);
}

void stream_cleaner::forget_overlap()
{
    d_excision.forget();
    d_unfinished.reset();
    std::fill(d_overlap.begin(), d_overlap.end(), 0);
}

size_t stream_cleaner::longest_delay() const { return 2 * d_hop + impulse_context; }

cfloat* stream_cleaner::extend(size_t count, int64_t keep)
{
    cfloat* room =
        d_samples.extend(count, (std::min(keep, d_watch.position()) / d_hop - 2) * d_hop);
    d_log.forget_before(d_samples.first());
    return room;
}

void stream_cleaner::append(const cfloat* samples, size_t count, int64_t keep)
{
    const int64_t position = end();
    d_watch.copy_in(samples, count, position, d_excision.dc(), extend(count, keep));
}

//! Silence has the stream's DC, as a step in DC would pass for interference.
void stream_cleaner::append_silence(size_t count, int64_t keep)
{
    std::fill_n(extend(count, keep), count, d_excision.dc());
}

int64_t stream_cleaner::next_examination()
{
    constexpr auto context = static_cast<int64_t>(impulse_context);
    const int64_t first = d_watch.position();
    if (!d_watch.pass_uneventful(at(first), end() - context - first, d_excision.dc()))
        return never;
    return d_watch.position() + static_cast<int64_t>(power_chunk) + context;
}

int64_t stream_cleaner::examine()
{
    float power = 0;
    const int64_t blanked = blank_chunk(power);
    if (!d_watch.pass_eventful(power))
        return blanked;
    return std::min(blanked, examine_spectrum(d_watch.position() / d_hop - 2));
}

//! Of the chunk at which the watch stands. Returns the first sample that it changed.
int64_t stream_cleaner::blank_chunk(float& power)
{
    const int64_t first = d_watch.position();
    const cfloat dc = d_excision.dc();
    chunk_powers(at(first), dc, 1, &power);
    const float energy =
        d_watch.jumps(power)
            ? blank_impulses(d_samples.at(first), power_chunk, dc, d_watch.level())
            : 0;
    if (!(energy > 0))
        return never;
    d_log.add_impulses(first, energy);
    chunk_powers(at(first), dc, 1, &power);
    return first;
}

//! Returns the first sample that it changed.
int64_t stream_cleaner::examine_spectrum(int64_t block)
{
    const int64_t first = block * d_hop;
    const bool starts_stream = first < d_origin;
    if (starts_stream) {
        d_excision.set_dc(sample_sum(at(d_origin), d_hop) / static_cast<float>(d_hop));
        std::fill_n(d_samples.at(first), d_hop, d_excision.dc());
    }
    const bool excised = excise(block);
    d_watch.spectrum_seen(d_unfinished || first < d_protection.recheck_until);
    return starts_stream || excised ? first : never;
}

//! Completes the block's first hop. Returns whether that changed it.
bool stream_cleaner::excise(int64_t block)
{
    const int64_t first = block * d_hop;
    const bool in_frame = first < d_protection.end;
    // Interference sets in at once, and fading does not.
    const bool may_fade =
        in_frame && !d_unfinished && d_watch.latest_onset() < first - d_hop;
    const bool found =
        d_excision.detect(at(first), in_frame ? d_protection.carrier_power : 0, may_fade);
    if (in_frame && d_excision.has_peak())
        d_protection.recheck_until = d_protection.end;
    if (!found && !d_unfinished)
        return false;

    excised_block& record = d_log.add_block(block);
    if (found)
        d_excision.interference(record.cells);
    record.energy =
        subtract_overlapped(d_synthesis.run(record.cells), d_excision.window(), d_hop,
                            d_overlap.data(), record.removed.data(), d_samples.at(first));
    d_unfinished = found ? std::optional(first + d_hop) : std::nullopt;
    return true;
}

void stream_cleaner::protect(int64_t end, float carrier_power)
{
    d_protection.end = end;
    d_protection.carrier_power = carrier_power;
}

void stream_cleaner::copy_original(int64_t first, size_t count, cfloat* out) const
{
    std::copy_n(at(first), count, out);
    d_log.put_back(first, count, out);
}

void stream_cleaner::excise_again(int64_t first)
{
    d_protection.recheck_until = d_protection.end;
    const int64_t last = d_log.blocks().back().index;
    int64_t block = first / d_hop;
    while (block <= last && !d_log.block(block))
        ++block;
    d_log.put_back(block * d_hop, (last + 1 - block) * d_hop,
                   d_samples.at(block * d_hop));
    d_log.forget_from(block);
    // A block is excised only if the next can still complete its second hop.
    const bool continues = d_unfinished.has_value();
    forget_overlap();
    for (; continues && block <= last; ++block)
        excise(block);
}

} // namespace gr::mrimci
