// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/frame_finder.h"

#include "ofdm/estimate/channel_tracker.h"
#include "support/errors.h"

#include <utility>

namespace gr::mrimci {
namespace {

//! Samples taken at a time: few enough to stay in the cache until they are used.
constexpr size_t slice = 4096;
constexpr int64_t never = stream_cleaner::never;

int64_t signed_size(size_t size) { return static_cast<int64_t>(size); }

//! Up to this many samples, a frame's search waits for its decoding. If it was cut off,
//! the frames after it are so much late. Larger FFTs go with higher sample rates.
int64_t short_frame(const numerology& grid)
{
    return signed_size(256 * std::clamp<size_t>(grid.fft, 128, 1024));
}

} // namespace

frame_finder::frame_finder(format_list formats, double max_offset, size_t antennas,
                           callback on_frame, decoder decode)
    : d_formats(std::move(formats)), d_grid(d_formats.grid()),
      d_on_frame(std::move(on_frame)), d_decode(std::move(decode)),
      d_streams(d_grid, antennas),
      d_acquisition(d_grid, in_range("max_offset", max_offset, 0, d_grid.fft / 2),
                    antennas),
      d_search(d_grid, d_acquisition.reach()), d_headers(d_grid), d_cleaner(d_grid),
      d_restorer(d_grid)
{
    restart();
}

void frame_finder::set_formats(format_list formats)
{
    formats.check_grid(d_grid);
    d_formats = std::move(formats);
}

void frame_finder::restart()
{
    for (auto& stream : d_streams)
        stream.restart();
    d_acquisition.restart();
    const int64_t origin = d_streams.first().origin();
    d_search.restart(origin - signed_size(2 * d_grid.fft));
    d_position_to_sample = signed_size(d_samples_seen) - origin;
    d_stream_end = never;
    d_failures_count_from = 0;
}

//! Cleaning may change the latest samples, and send the search back over them.
int64_t frame_finder::oldest_needed() const
{
    const stream_cleaner& stream = d_streams.first();
    const int64_t searched =
        std::min(d_search.position(), stream.end() - signed_size(stream.longest_delay()) -
                                          d_search.lookahead()) -
        signed_size(2 * d_grid.fft);
    return d_state == state::searching ? searched : std::min(searched, d_span.first);
}

void frame_finder::push(const cfloat* const* samples, size_t count)
{
    for (size_t first = 0; first < count; first += slice) {
        const size_t size = std::min(slice, count - first);
        const int64_t keep = oldest_needed();
        for (size_t antenna = 0; antenna < d_streams.size(); ++antenna)
            d_streams[antenna].append(samples[antenna] + first, size, keep);
        d_samples_seen += size;
        work_through_streams();
    }
}

void frame_finder::flush()
{
    const int64_t trail =
        d_state == state::searching ? 0 : (d_span.end - d_span.first) / 4096;
    const size_t silence =
        d_search.lookahead() + trail + 2 * d_streams.first().longest_delay();
    const int64_t keep = oldest_needed();
    d_stream_end = d_streams.first().end();
    for (auto& stream : d_streams)
        stream.append_silence(silence, keep);
    work_through_streams();
    while (d_state != state::searching) {
        if (d_state == state::awaiting_end)
            d_state = state::receiving;
        else
            close(false);
        work_through_streams();
    }
    count_failure_before(never);
    restart();
}

//! Catches up with each examination before it happens, whatever has arrived since.
void frame_finder::work_through_streams()
{
    while (true) {
        const int64_t examination = d_streams.next_examination();
        advance(std::min(examination, d_streams.first().end()));
        if (examination == never)
            return;
        if (const int64_t changed = d_streams.examine(examination); changed != never)
            d_search.samples_changed(changed);
    }
}

void frame_finder::advance(int64_t now)
{
    while (true) {
        const int64_t horizon = d_streams.readable(now);
        const bool frame_arrived = d_state != state::searching && horizon >= d_span.end;
        if (d_state == state::awaiting_end) {
            if (!frame_arrived)
                return;
            if (complete())
                d_search.skip_to(d_span.end - signed_size(channel_tracker::unchecked_end *
                                                          d_grid.symbol()));
            d_state = state::rechecking;
        } else if (const auto peak =
                       d_search.next(d_streams, frame_arrived ? d_span.end : horizon)) {
            try_peak(*peak);
        } else if (frame_arrived) {
            close(true);
        } else {
            count_failure_before(
                std::min(d_search.position(), horizon - d_search.lookahead()) -
                signed_size(d_streams.first().longest_delay()));
            return;
        }
    }
}

void frame_finder::count_failure_before(int64_t position)
{
    if (d_failure && *d_failure < position) {
        ++d_headers_failed;
        d_failure.reset();
    }
}

void frame_finder::try_peak(const preamble_search::peak& peak)
{
    if (!d_acquisition.acquire(d_streams.at(peak.position), peak.metric))
        return;
    // Peaks this close belong to one preamble.
    const int64_t preamble = signed_size(3 * d_grid.symbol());
    auto header = d_headers.decode(d_acquisition.header_llrs());
    if (!header && d_acquisition.certain()) {
        d_acquisition.demodulate_through_fading();
        header = d_headers.decode(d_acquisition.header_llrs());
    }
    if (header) {
        count_failure_before(peak.position - preamble);
        d_failure.reset();
        d_search.skip_to(peak.position + preamble);
        open(*header, peak.position + d_acquisition.start(),
             peak.position + d_acquisition.arrival());
    } else if (d_acquisition.certain() && peak.position >= d_failures_count_from) {
        count_failure_before(never);
        d_failure = peak.position;
        d_failures_count_from = peak.position + preamble;
    }
}

void frame_finder::open(const frame_header& header, int64_t start, int64_t arrival)
{
    if (d_state != state::searching)
        close(false);
    d_frame.known = d_headers.known_symbols(header);
    d_frame.format = d_formats.find(header);
    frame_report& report = d_frame.report;
    report = {};
    report.header = header;
    report.start = arrival + d_position_to_sample;
    report.carrier_offset = d_acquisition.refine_offset(d_frame.known);
    report.antennas = d_streams.size();
    if (!d_frame.format) {
        report.status = frame_status::other_settings;
        d_on_frame(d_frame);
        return;
    }

    const frame_shape shape = d_frame.format->shape(header.length);
    report.scheme = d_frame.format->scheme().name();
    report.code = d_frame.format->coding().code().name;
    report.samples = d_frame.format->samples(header.length);
    report.ports = shape.ports;
    d_header_report = report;
    const int64_t first = start - signed_size(frame_samples::lead(d_grid));
    d_span = {first, start, first + signed_size(frame_samples::count(d_grid, shape)),
              shape};
    for (size_t antenna = 0; antenna < d_streams.size(); ++antenna)
        examine_header(antenna);
    d_state = d_decode && d_span.end - first < short_frame(d_grid) ? state::awaiting_end
                                                                   : state::receiving;
}

//! The header is known now, and so shows whether excision took part of the frame itself
//! for interference: a peak of deep multipath, or the sender's LO leakage.
void frame_finder::examine_header(size_t antenna)
{
    const size_t size = d_grid.known_symbols() * d_grid.symbol();
    stream_cleaner& stream = d_streams[antenna];
    const cfloat* header = stream.at(d_span.start);
    const auto take_if_no_worse = [&](const cfloat* samples) {
        const bool taken =
            d_acquisition.replace_if_no_worse(antenna, samples, d_frame.known);
        header = taken ? samples : header;
        return taken;
    };
    bool mistaken = false;
    if (stream.removed().excised(d_span.start, d_span.start + signed_size(size))) {
        stream.copy_original(d_span.start, size, room_for(d_original, size));
        mistaken = take_if_no_worse(d_original.data());
        if (!mistaken) {
            const cfloat* with_leakage = d_restorer.run(
                stream, d_span.start, size,
                {d_frame.report.carrier_offset, std::numeric_limits<float>::infinity()});
            if (d_restorer.restored() && d_restorer.excised())
                take_if_no_worse(with_leakage);
        }
    }
    d_findings[antenna] = d_acquisition.findings(antenna, header, d_frame.known);
    stream.protect(d_span.end, d_findings[antenna].carrier_power);
    if (mistaken) {
        stream.excise_again(d_span.first);
        d_search.samples_changed(d_span.first);
    }
}

//! Takes the open frame's samples, all of which are there, and decodes them if it can.
//! Returns whether that proved the frame whole.
bool frame_finder::complete()
{
    // Only the last training symbol may reach into the silence that ends a stream.
    if (d_span.end - signed_size(d_grid.symbol()) >= d_stream_end) {
        d_frame.report.status = frame_status::cut_off;
        return false;
    }
    d_frame.antennas.resize(d_streams.size());
    for (size_t antenna = 0; antenna < d_streams.size(); ++antenna)
        d_cleaner.run(d_streams[antenna], d_span, d_findings[antenna], d_frame.known,
                      d_frame.antennas[antenna]);
    return d_decode && d_decode(d_frame);
}

void frame_finder::close(bool whole)
{
    const state before = std::exchange(d_state, state::searching);
    if (!whole) {
        d_frame.report = d_header_report;
        d_frame.report.status = frame_status::cut_off;
    } else if (before != state::rechecking) {
        complete();
    }
    d_on_frame(d_frame);
}

} // namespace gr::mrimci
