// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/arq_station.h"

#include "support/errors.h"

#include <cmath>

namespace gr::mrimci {
namespace {

std::vector<rung_model> models_of(const std::vector<ladder_rung>& ladder)
{
    std::vector<rung_model> models;
    models.reserve(ladder.size());
    for (const ladder_rung& rung : ladder)
        models.push_back(rung.model);
    return models;
}

double ripple_db(const std::vector<std::complex<float>>& response)
{
    double carriers = 0, sum = 0, sum_db = 0;
    for (const std::complex<float> gain : response)
        if (const double power = std::norm(gain); power > 0) {
            ++carriers;
            sum += power;
            sum_db += 10 * std::log10(power);
        }
    return carriers > 0 ? 10 * std::log10(sum / carriers) - sum_db / carriers : 0;
}

} // namespace

arq_station::arq_station(const std::vector<link_settings>& ladder, double sample_rate,
                         const arq_options& options, const arq_callbacks& callbacks,
                         double backoff_db, const waveform_options& waveform)
    : d_ladder(make_ladder(ladder, sample_rate)),
      d_protocol(models_of(d_ladder), options, callbacks)
{
    for (const ladder_rung& rung : d_ladder)
        if (d_transmitters.emplace_back(rung.settings, backoff_db, waveform).ports() > 1)
            reject("the rung ", rung.scheme, " needs ", d_transmitters.back().ports(),
                   " transmit ports; allowed on a two-way link: settings with one");
    const size_t robust = d_protocol.most_robust_rung();
    for (const link_transmitter& other : d_transmitters)
        if (const auto papr_db = other.papr_db();
            papr_db && papr_db != d_transmitters[robust].papr_db())
            d_robust_at.try_emplace(
                *papr_db, d_ladder[robust].settings, backoff_db,
                waveform_options{waveform.shaping, text(*papr_db), waveform.oversample});
}

//! The peer reports one SNR for all our frames, so ACKs take the level and the
//! distortion of the data.
link_transmitter& arq_station::transmitter_for(size_t rung, double now)
{
    if (rung == d_protocol.most_robust_rung())
        if (const auto papr_db = d_transmitters[d_protocol.data_rung(now)].papr_db();
            papr_db && d_robust_at.count(*papr_db))
            return d_robust_at.at(*papr_db);
    return d_transmitters[rung];
}

void arq_station::receive(const frame_report& report, double now)
{
    const channel_quality quality{report.snr_db, ripple_db(report.details.response)};
    d_frames_other += report.status == frame_status::other_settings;
    // A frame that was cut off met an underrun or an overflow, whatever its rung.
    if (report.status == frame_status::ok)
        d_protocol.receive(report.header.sequence, report.payload, quality, now);
    else if (report.status != frame_status::cut_off)
        d_protocol.receive_damaged(report.header.sequence, quality);
}

void arq_station::write_next_frame(double now, std::vector<std::complex<float>>& samples)
{
    samples.clear();
    const std::optional<outgoing_frame> frame = d_protocol.next_frame(now);
    if (!frame)
        return;
    link_transmitter& transmitter = transmitter_for(frame->rung, now);
    samples.resize(transmitter.frame_samples(frame->payload.size()));
    transmitter.write(frame->payload.data(), frame->payload.size(), frame->number,
                      samples.data());
}

std::map<std::string, double> arq_station::statistics(double now) const
{
    std::map<std::string, double> values = d_protocol.statistics(now);
    values["frames_other"] = static_cast<double>(d_frames_other);
    return values;
}

} // namespace gr::mrimci
