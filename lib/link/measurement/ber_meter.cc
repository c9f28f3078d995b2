#include "link/measurement/ber_meter.h"

#include "modulation/registry.h"
#include "support/errors.h"

#include <limits>

namespace gr::mrimci {
namespace {

template <class Part, class Whole>
double ratio(Part part, Whole whole)
{
    return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole)
                     : std::numeric_limits<double>::quiet_NaN();
}

} // namespace

ber_meter::ber_meter(int window, double sample_rate)
    : d_window(in_range("window", window, 1, 100000)),
      d_sample_rate(in_range("samp_rate", sample_rate, 1, 1e12))
{
}

void ber_meter::span::operator+=(const span& other)
{
    errors += other.errors;
    frames_other += other.frames_other;
    good_bytes += other.good_bytes;
    measured += other.measured;
    snr_db += other.snr_db;
    samples += other.samples;
}

const coded_scheme& ber_meter::coding_of(const frame_report& report)
{
    constexpr size_t most_codings = 64;
    const std::string key = report.scheme + "|" + report.code;
    if (const auto found = d_codings.find(key); found != d_codings.end())
        return found->second;
    if (d_codings.size() == most_codings)
        d_codings.clear();
    return d_codings.try_emplace(key, make_modem(report.scheme), report.code)
        .first->second;
}

void ber_meter::add(const frame_report& report)
{
    span frame;
    if (report.status == frame_status::other_settings) {
        frame.frames_other = 1;
    } else if (report.status == frame_status::cut_off) {
        frame.errors.add_lost(1);
    } else {
        const coded_scheme& coding = coding_of(report);
        const size_t raw = report.details.raw_bits.size();
        const size_t fewest =
            coding.subblocks_for(8 * (report.payload.size() + crc_bytes)) *
            coding.scheme().bits();
        if (report.payload.empty() || report.payload.size() != report.header.length ||
            (raw > 0 && raw < fewest))
            reject("a report of ", report.payload.size(), " bytes and ", raw,
                   " raw bits does not fit its header");
        d_scorer.score(coding, report, frame.errors);
        frame.good_bytes = frame.errors.frame_errors ? 0 : report.payload.size();
        frame.measured = 1;
        frame.snr_db = report.snr_db;
    }
    frame.errors.add_lost(d_sequence.lost_before(report.header.sequence));

    const int64_t end = report.start + static_cast<int64_t>(report.samples);
    frame.samples =
        static_cast<double>(end - std::min(d_last_end.value_or(report.start), end));
    d_last_end = end;

    d_total += frame;
    d_recent.push_back(frame);
    if (d_recent.size() > d_window)
        d_recent.pop_front();
}

void ber_meter::reset()
{
    d_sequence = {};
    d_last_end.reset();
    d_total = {};
    d_recent.clear();
}

figures ber_meter::window() const
{
    span sum;
    for (const auto& frame : d_recent)
        sum += frame;
    return describe(sum);
}

figures ber_meter::describe(const span& sum) const
{
    figures result;
    const error_counts& counts = sum.errors;
    error_counts::for_each(counts, [&](const char* name, uint64_t value) {
        result[name] = static_cast<double>(value);
    });
    const interval bounds =
        confidence_interval(result["bit_errors"], result["bits"],
                            result["squared_errors"], static_cast<double>(sum.measured));
    result.erase("squared_errors");
    result["frames_other"] = static_cast<double>(sum.frames_other);
    result["ber"] = ratio(counts.bit_errors, counts.bits);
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
    result["snr_db"] = ratio(sum.snr_db, sum.measured);
    result["seconds"] = sum.samples / d_sample_rate;
    result["goodput"] = ratio(8 * sum.good_bytes, result["seconds"]);
    return result;
}

} // namespace gr::mrimci
