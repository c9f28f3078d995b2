// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/transmitter/waveform.h"

#include "ofdm/kernels.h"
#include "support/errors.h"

#include <random>

namespace gr::mrimci {
namespace {

constexpr size_t sample_subblocks = 512;

std::vector<cfloat> sample_planes(const modem& scheme)
{
    std::mt19937_64 engine(1); // NOLINT(cert-msc32-c, cert-msc51-cpp): must repeat
    std::vector<uint8_t> bits(sample_subblocks * scheme.bits());
    for (auto& bit : bits)
        bit = engine() & 1;
    std::vector<cfloat> planes(sample_subblocks * scheme.subcarriers());
    scheme.modulate(bits.data(), sample_subblocks, planes.data());
    return planes;
}

//! Each plane of a space-time scheme is one port in one slot.
double loudest_symbol(const frame_format& format)
{
    if (!format.is_space_time())
        return 1;
    const std::vector<cfloat> planes = sample_planes(format.scheme());
    float loudest = 0;
    for (size_t first = 0; first < planes.size(); first += sample_subblocks)
        loudest = std::max(loudest, energy(&planes[first], sample_subblocks));
    return std::max(1.0, std::round(double{loudest} / sample_subblocks));
}

//! The squared distance between the closest two values that one carrier can have. In a
//! deep fade, a decision may rest on a single carrier.
double min_carrier_distance(const modem& scheme)
{
    const std::vector<cfloat> planes = sample_planes(scheme);
    float closest = 4;
    for (size_t i = 0; i < planes.size(); ++i)
        for (size_t other = i - i % sample_subblocks; other < i; ++other)
            if (const float distance = std::norm(planes[i] - planes[other]);
                distance > 1e-8F)
                closest = std::min(closest, distance);
    return closest;
}

//! The distortion that costs about half a decibel where frames start to arrive.
double bearable_distortion_db(const frame_format& format)
{
    // Uncoded frames need d² SNR = 2 Q^-1(1e-5)², and the distortion stays 10 dB below.
    // The less there is, the fewer symbols bear it all, which takes a tenth more in dB.
    const double uncoded = 1.1 * to_db(min_carrier_distance(format.scheme()) / 364);
    // What tells a space-time scheme's ports apart is the channel, which may be alike.
    if (format.coding().code().layers == 0)
        return format.is_space_time() ? -INFINITY : uncoded;
    const double margin_db = format.is_space_time() ? 15.5 : 5.5;
    const double coded = -format.coding().fading_threshold_db() - margin_db;
    return format.is_space_time() ? coded : std::max(coded, uncoded);
}

double automatic_papr_db(const frame_format& format)
{
    constexpr double step_db = 0.25;
    const double bearable = bearable_distortion_db(format);
    double papr_db = min_papr_db;
    while (papr_db < max_papr_db && distortion_db_at(papr_db) > bearable)
        papr_db += step_db;
    return papr_db;
}

std::optional<double> papr_db_of(const frame_format& format, const std::string& given)
{
    const std::string word = lower_case(trimmed(given));
    if (word == "off")
        return {};
    if (word == "auto")
        return automatic_papr_db(format);
    const std::optional<double> number = parse_real(word);
    if (!number || !(*number >= min_papr_db && *number <= max_papr_db))
        reject("papr=", number ? word : shown(given),
               " is impossible; allowed: off, auto, or ", min_papr_db, " to ",
               max_papr_db, " dB");
    return number;
}

} // namespace

frame_writer make_frame_writer(const frame_format& format, double backoff_db,
                               const waveform_options& options)
{
    const auto oversample = static_cast<size_t>(
        in_range("oversample", options.oversample, 1, max_oversample));
    waveform_plan plan{options.shaping, papr_db_of(format, options.papr), oversample};
    if (plan.papr_db)
        plan.loudest_symbol = loudest_symbol(format);
    return {format.grid(), backoff_db, format.ports(), plan};
}

} // namespace gr::mrimci
