#include "link/receiver/frame_finder.h"

#include "ofdm/channel_tracker.h"
#include "ofdm/kernels.h"
#include "support/errors.h"

#include <limits>
#include <utility>

namespace gr::mrimci {
namespace {

//! Samples taken at a time: few enough to stay in the cache until they are used.
constexpr size_t slice = 4096;
//! If such a frame was cut off, those after it are late by this many samples at most.
constexpr int64_t short_frame = 1 << 15;
constexpr int64_t never = std::numeric_limits<int64_t>::max();

int64_t signed_size(size_t size) { return static_cast<int64_t>(size); }

} // namespace

frame_finder::frame_finder(format_list formats, double max_offset, callback on_frame,
                           callback decode)
    : d_formats(std::move(formats)), d_grid(d_formats.grid()),
      d_on_frame(std::move(on_frame)), d_decode(std::move(decode)), d_detector(d_grid),
      d_acquisition(d_grid, in_range("max_offset", max_offset, 0, d_grid.fft / 2)),
      d_headers(d_grid), d_remover(d_grid), d_stream_end(never)
{
    // Silence comes first, so that a frame may start at the very first sample.
    const size_t silence = 4 * d_grid.fft;
    std::fill_n(extend(silence), silence, 0);
    d_padding = d_end;
    d_first_metric = d_next = d_end / 2 / signed_size(d_detector.step());
}

void frame_finder::set_formats(format_list formats)
{
    formats.check_grid(d_grid);
    d_formats = std::move(formats);
}

//! Makes room for more samples, by dropping those that nothing can need any more.
cfloat* frame_finder::extend(size_t count)
{
    if (d_end - d_base + count > d_buffer.size()) {
        const int64_t searched =
            d_next * signed_size(d_detector.step()) - signed_size(2 * d_grid.fft);
        const int64_t keep = std::clamp(
            d_open ? std::min(searched, d_open_first) : searched, d_base, d_end);
        if (keep > d_base)
            std::copy(d_buffer.begin() + (keep - d_base),
                      d_buffer.begin() + (d_end - d_base), d_buffer.begin());
        d_base = keep;
        const size_t needed = d_end - d_base + count;
        if (needed > d_buffer.size() / 2)
            d_buffer.resize(std::max(2 * needed, 4 * slice));
    }
    d_end += signed_size(count);
    return d_buffer.data() + (d_end - d_base - count);
}

void frame_finder::push(const cfloat* samples, size_t count)
{
    for (size_t first = 0; first < count; first += slice) {
        const size_t size = std::min(slice, count - first);
        copy_finite(samples + first, size, extend(size));
        advance();
    }
}

void frame_finder::flush()
{
    const size_t lookahead = d_detector.rise() * d_detector.step() + d_detector.reach() +
                             d_acquisition.reach();
    const size_t silence = lookahead + (d_open ? (d_open_end - d_open_first) / 4096 : 0);
    d_stream_end = d_end;
    std::fill_n(extend(silence), silence, 0);
    advance();
    while (d_open) {
        if (!std::exchange(d_search_waits, false))
            close(false);
        advance();
    }
    d_stream_end = never;
    d_raised_until = 0;
    d_padding += signed_size(silence);
}

//! The end of the indexes whose metrics read no sample from `position` on.
int64_t frame_finder::metrics_before(int64_t position) const
{
    return (position - signed_size(d_detector.reach())) / signed_size(d_detector.step()) +
           1;
}

//! Right after a frame, the next is likely to follow, so only a few are rated.
bool frame_finder::rate_more_samples()
{
    const int64_t used = std::min(d_next - d_first_metric, signed_size(d_metrics.size()));
    d_metrics.erase(d_metrics.begin(), d_metrics.begin() + used);
    d_first_metric = d_next;
    const size_t kept = d_metrics.size();
    const int64_t first = d_first_metric + signed_size(kept);
    const int64_t rise = signed_size(d_detector.rise());
    const bool after_frame = !d_open && first < d_raised_until + 4 * rise;
    const int64_t count =
        std::min(metrics_before(d_end) - first, after_frame ? 3 * rise : 1024);
    if (count <= 0)
        return false;
    d_metrics.resize(kept + count);
    d_detector.rate(at(first * signed_size(d_detector.step())), count, &d_metrics[kept]);
    return true;
}

//! The next metric above the threshold that none soon after it tops.
std::optional<int64_t> frame_finder::next_peak(int64_t horizon)
{
    const int64_t end =
        std::min(metrics_before(horizon), d_first_metric + signed_size(d_metrics.size()));
    const float threshold = d_detector.threshold();
    for (; d_next < end; ++d_next) {
        const float strength = std::norm(metric(d_next));
        if (strength > threshold &&
            (d_next >= d_raised_until || strength > d_raised_threshold))
            break;
    }
    const int64_t rise = signed_size(d_detector.rise());
    int64_t peak = d_next;
    for (int64_t index = peak + 1; index <= peak + rise; ++index) {
        if (index >= end)
            return std::nullopt;
        if (std::norm(metric(index)) > std::norm(metric(peak)))
            peak = index;
    }
    if (peak * signed_size(d_detector.step()) + signed_size(d_acquisition.reach()) >
        horizon)
        return std::nullopt;
    return peak;
}

void frame_finder::advance()
{
    while (true) {
        if (d_search_waits) {
            if (d_end < d_open_end)
                return;
            d_search_waits = false;
            complete();
            if (d_frame.report.status == frame_status::ok) {
                d_next = std::max(d_next, d_raised_until);
                close(true);
            }
        } else if (const auto peak =
                       next_peak(d_open ? std::min(d_end, d_open_end) : d_end)) {
            try_candidate(*peak);
        } else if (!rate_more_samples()) {
            if (!d_open || d_end < d_open_end)
                return;
            close(true);
        }
    }
}

void frame_finder::try_candidate(int64_t peak)
{
    const int64_t position = peak * signed_size(d_detector.step());
    const int64_t rise = signed_size(d_detector.rise());
    const float strength = std::norm(metric(peak));
    d_next = peak + 2;
    if (!d_acquisition.acquire(at(position), metric(peak)))
        return;
    if (const auto header = d_headers.decode(d_acquisition.header_llrs())) {
        d_next = peak + rise;
        open(*header, position + d_acquisition.start(), strength);
    } else if (strength > 2 * d_detector.threshold() &&
               peak >= std::max(d_failure_counts_from, d_raised_until)) {
        ++d_headers_failed;
        d_failure_counts_from = peak + 2 * rise;
    }
}

void frame_finder::open(const frame_header& header, int64_t start, float strength)
{
    if (d_open)
        close(false);
    d_frame.known = d_headers.known_symbols(header);
    d_error = d_acquisition.refine(d_frame.known);
    d_frame.format = d_formats.find(header);
    d_failure_counts_from = d_next + signed_size(d_detector.rise());
    frame_report& report = d_frame.report;
    report = {};
    report.header = header;
    report.start = start + signed_size(d_grid.prefix / 2) - d_padding;
    report.carrier_offset = d_error.carrier_offset;
    if (!d_frame.format) {
        report.status = frame_status::other_settings;
        d_raised_until = 0;
        d_on_frame(d_frame);
        return;
    }

    const frame_shape shape = d_frame.format->shape(header.length);
    const int64_t end = start + signed_size(shape.symbols() * d_grid.symbol());
    report.scheme = d_frame.format->scheme().name();
    report.code = d_frame.format->coding().code().name;
    report.samples = d_frame.format->samples(header.length);
    d_cut_off_report = report;
    d_cut_off_report.status = frame_status::cut_off;
    d_open = true;
    d_open_start = start;
    d_open_first = start - signed_size(channel_tracker::lead(d_grid));
    d_open_end = end + signed_size(channel_tracker::trail(d_grid, shape));
    // A coded frame may pass its CRC although its end is missing.
    const bool uncoded = d_frame.format->coding().code().layers == 0;
    d_search_waits = d_decode && uncoded && end - start < short_frame;
    d_completed = false;
    d_raised_until =
        (end - signed_size(d_grid.symbol())) / signed_size(d_detector.step());
    d_raised_threshold = std::min(0.2F, 0.5F * strength);
}

//! Takes the open frame's samples, all of which are there, and decodes them if it can.
void frame_finder::complete()
{
    d_completed = true;
    // Only the last training symbol may reach into the silence that ends a stream.
    if (d_open_end - signed_size(d_grid.symbol()) >= d_stream_end) {
        d_frame.report.status = frame_status::cut_off;
        return;
    }
    d_frame.size = d_open_end - d_open_first;
    d_remover.set(d_error);
    d_remover.apply(at(d_open_first), d_open_first - d_open_start, d_frame.size,
                    room_for(d_frame.samples, d_frame.size));
    if (d_decode)
        d_decode(d_frame);
}

void frame_finder::close(bool whole)
{
    d_open = false;
    if (!whole)
        d_frame.report = d_cut_off_report;
    else if (!d_completed)
        complete();
    d_on_frame(d_frame);
}

} // namespace gr::mrimci
