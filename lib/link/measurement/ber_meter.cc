// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/ber_meter.h"

#include "modulation/space_time/link_scheme.h"
#include "support/errors.h"

#include <limits>
#include <utility>

namespace gr::mrimci {
namespace {

template <class Part, class Whole>
double ratio(Part part, Whole whole)
{
    return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole)
                     : std::numeric_limits<double>::quiet_NaN();
}

//! Any other payload matches half of a test frame's bits. This is five deviations better.
bool beats_guessing(const error_counts& counts)
{
    const auto bits = static_cast<double>(counts.bits);
    return static_cast<double>(counts.bit_errors) < bits / 2 - 2.5 * std::sqrt(bits);
}

//! Returns how many of them it had.
uint64_t remove_lost(error_counts& counts, uint64_t wanted, uint64_t frame_bits)
{
    const uint64_t count = std::min(wanted, counts.frames_lost);
    counts.bits_lost -= std::min(counts.bits_lost, count * frame_bits);
    counts.frames -= count;
    counts.frame_errors -= count;
    counts.frames_lost -= count;
    if (counts.frames_lost == 0)
        counts.bits_lost = 0;
    return count;
}

} // namespace

ber_meter::ber_meter(int window, double sample_rate, bool by_settings)
    : d_window(in_range("window", window, 1, 100000)),
      d_sample_rate(in_range("samp_rate", sample_rate, 1, 1e12)),
      d_by_settings(by_settings)
{
}

void ber_meter::span::operator+=(const span& other)
{
    errors += other.errors;
    frames_other += other.frames_other;
    frames_foreign += other.frames_foreign;
    frames_not_test += other.frames_not_test;
    frames_unscored += other.frames_unscored;
    good_bytes += other.good_bytes;
    measured += other.measured;
    snr += other.snr;
    samples += other.samples;
}

const coded_scheme& ber_meter::coding_of(const frame_report& report)
{
    constexpr size_t max_codings = 64;
    const std::pair key(report.scheme, report.code);
    if (const auto found = d_codings.find(key); found != d_codings.end())
        return found->second;
    if (d_codings.size() == max_codings)
        d_codings.clear();
    // Spatial streams change where the subblocks go, but not their bits.
    return d_codings
        .try_emplace(key, make_link_scheme(report.scheme, 1).scheme, report.code)
        .first->second;
}

void ber_meter::add(const frame_report& report)
{
    const content before = d_content;
    span frame = measure(report);
    const frame_verdict verdict = d_accounting.add(report);
    if (verdict.how == arrival::foreign) {
        d_content = before;
        span stranger;
        ++(report.status == frame_status::other_settings ? stranger.frames_other
                                                         : stranger.frames_foreign);
        if (stranger.frames_foreign)
            hold_back(verdict.sender, frame);
        stranger.samples = samples_up_to(report);
        append(stranger);
        return;
    }

    follow_settings(report);
    if (verdict.sender == d_held_sender)
        for (const span& earlier : d_held_back) {
            append(earlier);
            d_total.frames_foreign -= std::min<uint64_t>(d_total.frames_foreign, 1);
        }
    d_held_back.clear();
    if (verdict.how == arrival::repeated)
        frame.good_bytes = 0;
    if (verdict.lost > 0)
        frame.errors.add_lost(verdict.lost, test_bits_in(report));
    else if (verdict.lost < 0)
        take_back_losses(-verdict.lost, test_bits_in(report));
    frame.samples = samples_up_to(report);
    append(frame);
    d_heard_at = *d_last_end;
    d_frame_length = report.samples;
}

//! A lost frame is taken to be as long as the one that shows its loss.
uint64_t ber_meter::test_bits_in(const frame_report& report) const
{
    return d_content == content::other ? 0 : 8 * uint64_t{report.header.length};
}

ber_meter::span ber_meter::measure(const frame_report& report)
{
    span frame;
    if (report.interrupted) {
        frame.errors.add_interrupted();
    } else if (report.status == frame_status::cut_off) {
        frame.errors.add_lost(1, test_bits_in(report));
    } else if (report.status != frame_status::other_settings) {
        score(report, frame);
        frame.good_bytes = frame.errors.frame_errors ? 0 : report.payload.size();
        frame.measured = 1;
        frame.snr = from_db(report.snr_db);
    }
    return frame;
}

void ber_meter::score(const frame_report& report, span& frame)
{
    const coded_scheme& coding = coding_of(report);
    const size_t raw = report.details.raw_bits.size();
    const size_t fewest = coding.subblocks_for(8 * (report.payload.size() + crc_bytes)) *
                          coding.scheme().bits();
    if (report.payload.empty() || report.payload.size() != report.header.length ||
        (raw > 0 && raw < fewest))
        reject("a report of ", report.payload.size(), " bytes and ", raw,
               " raw bits does not fit its header");

    error_counts& counts = frame.errors;
    const bool good = report.status == frame_status::ok;
    if (report.header.kind != frame_kind::packet) {
        d_content = content::other;
    } else {
        d_scorer.score(coding, report, counts);
        // A damaged frame that tells nothing is taken to be like those before it.
        if (good)
            d_content = counts.bit_errors ? content::other : content::test_frames;
        else if (beats_guessing(counts))
            d_content = content::test_frames;
    }
    if (d_content == content::test_frames)
        return;

    // What was sent is known only if the CRC holds.
    counts = {};
    if (good)
        d_scorer.score(coding, report, counts, report.payload.data());
    else
        counts.add_frame(0, 0);
    counts.bits = 0;
    counts.frame_errors = frame.frames_unscored = good ? 0 : 1;
    frame.frames_not_test = d_content == content::other ? 1 : 0;
}

void ber_meter::hold_back(uint64_t sender, const span& frame)
{
    // More than the accounting lets a sender go on before it follows it.
    constexpr size_t max_frames = 64;
    if (std::exchange(d_held_sender, sender) != sender)
        d_held_back.clear();
    if (d_held_back.size() < max_frames)
        d_held_back.push_back(frame);
}

void ber_meter::take_back_losses(uint64_t count, uint64_t frame_bits)
{
    remove_lost(d_total.errors, count, frame_bits);
    remove_lost(d_lap.errors, count, frame_bits);
    for (auto frame = d_recent.rbegin(); count > 0 && frame != d_recent.rend(); ++frame)
        count -= remove_lost(frame->errors, count, frame_bits);
}

void ber_meter::follow_settings(const frame_report& report)
{
    const uint16_t id = report.header.settings_id;
    if (d_by_settings && std::exchange(d_settings_id, id).value_or(id) != id) {
        d_total = d_lap = {};
        d_recent.clear();
        d_last_end.reset();
    }
}

double ber_meter::samples_up_to(const frame_report& report)
{
    const int64_t end = report.start + static_cast<int64_t>(report.samples);
    const int64_t begin = std::min(d_last_end.value_or(report.start), end);
    d_last_end = end;
    d_position = std::max(d_position, end);
    return static_cast<double>(end - begin);
}

void ber_meter::append(const span& frame)
{
    d_total += frame;
    d_lap += frame;
    d_recent.push_back(frame);
    if (d_recent.size() > d_window)
        d_recent.pop_front();
}

void ber_meter::advance(uint64_t samples, uint64_t samples_lost)
{
    d_position = static_cast<int64_t>(samples);
    if (samples_lost > d_samples_lost) {
        const uint64_t missed = samples_lost - d_samples_lost;
        d_accounting.add_missed_samples(missed);
        // That time has passed too, and has carried nothing.
        if (!d_recent.empty()) {
            d_total.samples += static_cast<double>(missed);
            d_lap.samples += static_cast<double>(missed);
            d_recent.back().samples += static_cast<double>(missed);
        }
    }
    d_samples_lost = samples_lost;
}

void ber_meter::reset()
{
    d_accounting = {};
    d_last_end.reset();
    d_total = d_lap = {};
    d_recent.clear();
    d_held_back.clear();
}

double ber_meter::silent_seconds() const
{
    return static_cast<double>(std::max<int64_t>(d_position - d_heard_at, 0)) /
           d_sample_rate;
}

bool ber_meter::is_dead(double stalled) const
{
    // Soon enough for a user, and longer than a busy computer's pauses.
    constexpr double timeout = 0.5;
    // The next frame may be on its way.
    const double frame = static_cast<double>(d_frame_length) / d_sample_rate;
    return silent_seconds() + stalled > timeout + frame;
}

link_metrics ber_meter::window(double stalled) const
{
    const bool dead = is_dead(stalled);
    span sum;
    for (auto frame = d_recent.rbegin(); frame != d_recent.rend(); ++frame) {
        if (dead && frame->errors.frames > 0)
            break;
        sum += *frame;
    }
    link_metrics result = describe(sum);
    result["silent_seconds"] = dead ? silent_seconds() + stalled : 0;
    if (dead)
        result["goodput"] = 0;
    return result;
}

link_metrics ber_meter::describe(const span& sum) const
{
    link_metrics result;
    const error_counts& counts = sum.errors;
    error_counts::for_each(counts, [&](const char* name, uint64_t value) {
        result[name] = static_cast<double>(value);
    });
    const interval bounds =
        confidence_interval(result["bit_errors"], result["bits"],
                            result["squared_errors"], static_cast<double>(sum.measured));
    result.erase("squared_errors");
    result["frames_other"] = static_cast<double>(sum.frames_other);
    result["frames_foreign"] = static_cast<double>(sum.frames_foreign);
    result["frames_not_test"] = static_cast<double>(sum.frames_not_test);
    result["frames_unscored"] = static_cast<double>(sum.frames_unscored);
    result["ber"] = ratio(counts.bit_errors, counts.bits);
    result["ber_all"] = ratio(result["bit_errors"] + result["bits_lost"] / 2,
                              counts.bits + counts.bits_lost);
    result["ber_low"] = bounds.low;
    result["ber_high"] = bounds.high;
    result["fer"] = ratio(counts.frame_errors, counts.frames);
    result["ber_pattern"] =
        ratio(counts.raw_errors[pattern_bit], counts.raw_bits[pattern_bit]);
    result["ber_mode"] = ratio(counts.raw_errors[mode_bit], counts.raw_bits[mode_bit]);
    result["ber_symbol"] =
        ratio(counts.raw_errors[symbol_bit], counts.raw_bits[symbol_bit]);
    result["ber_raw"] =
        ratio(counts.raw_errors[pattern_bit] + counts.raw_errors[mode_bit] +
                  counts.raw_errors[symbol_bit],
              counts.raw_bits[pattern_bit] + counts.raw_bits[mode_bit] +
                  counts.raw_bits[symbol_bit]);
    result["snr_db"] = to_db(ratio(sum.snr, sum.measured));
    result["seconds"] = sum.samples / d_sample_rate;
    result["goodput"] = ratio(8 * sum.good_bytes, result["seconds"]);
    return result;
}

} // namespace gr::mrimci
