// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/link/link_receiver.h>

#include "link/measurement/frame_counter.h"
#include "link/receiver/decoder_pool.h"
#include "support/errors.h"

namespace gr::mrimci {

namespace {

size_t checked_antennas(const format_list& formats, int antennas)
{
    const size_t count = in_range("antennas", antennas, 1, max_antennas);
    for (const auto& format : formats.all())
        if (format->streams() > count)
            reject("antennas=", antennas, " cannot separate streams=", format->streams(),
                   "; allowed: at least as many antennas as streams");
    return count;
}

} // namespace

struct link_receiver::state {
    state(const format_list& formats, callback user, const receiver_options& given)
        : options(given), grid(formats.grid()), on_frame(std::move(user)),
          finder(
              formats, options.max_offset, checked_antennas(formats, options.antennas),
              [this](found_frame& frame) { take(frame); }, decoding())
    {
        const decoder_options how = checked_decoder_options(formats, options);
        if (in_range("threads", options.threads, 1, 64) == 1)
            decoder.emplace(grid, how);
        else
            pool.emplace(grid, how, options.threads,
                         [this](const frame_report& report) { deliver(report); });
    }

    void take(found_frame& frame)
    {
        if (pool)
            pool->submit(frame, details);
        else
            deliver(frame.report);
    }

    //! With one thread, the finder decodes each frame itself.
    frame_finder::decoder decoding()
    {
        if (options.threads > 1)
            return {};
        return [this](found_frame& frame) { return decoder->decode(frame, details); };
    }

    void deliver(const frame_report& report)
    {
        counter.add(report);
        if (on_frame)
            on_frame(report);
    }

    receiver_options options;
    numerology grid;
    callback on_frame;
    wanted_details details;
    frame_counter counter;
    frame_finder finder;
    std::optional<frame_decoder> decoder;
    std::optional<decoder_pool> pool;
};

link_receiver::link_receiver(const std::vector<link_settings>& settings,
                             callback on_frame, const receiver_options& options)
    : d_state(
          std::make_unique<state>(format_list(settings), std::move(on_frame), options))
{
}

link_receiver::~link_receiver() = default;
link_receiver::link_receiver(link_receiver&&) noexcept = default;
link_receiver& link_receiver::operator=(link_receiver&&) noexcept = default;

void link_receiver::push(const cfloat* samples, size_t count)
{
    if (d_state->options.antennas > 1)
        reject("this receiver has ", d_state->options.antennas,
               " antennas; use push_antennas()");
    push_antennas(&samples, count);
}

void link_receiver::push_antennas(const cfloat* const* samples, size_t count)
{
    d_state->finder.push(samples, count);
    if (auto& pool = d_state->pool)
        pool->collect(pool->capacity());
}

void link_receiver::wait()
{
    if (auto& pool = d_state->pool)
        pool->collect(0);
}

void link_receiver::flush()
{
    d_state->finder.flush();
    wait();
}

void link_receiver::set_settings(const std::vector<link_settings>& settings)
{
    format_list formats(settings);
    checked_antennas(formats, d_state->options.antennas);
    checked_decoder_options(formats, d_state->options);
    d_state->finder.set_formats(std::move(formats));
}

void link_receiver::set_details(bool wanted) { set_details(wanted, wanted); }

void link_receiver::set_details(bool raw_bits, bool channel)
{
    d_state->details.raw_bits = raw_bits;
    d_state->details.channel = channel;
}

void link_receiver::set_observations(bool wanted) { d_state->details.observed = wanted; }

void link_receiver::add_missed_samples(uint64_t count)
{
    d_state->counter.add_missed_samples(count);
}

link_statistics link_receiver::statistics() const
{
    link_statistics totals = d_state->counter.totals();
    totals.headers_failed = d_state->finder.headers_failed();
    totals.samples = d_state->finder.samples_seen();
    return totals;
}

} // namespace gr::mrimci
