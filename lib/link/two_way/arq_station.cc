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
                         double backoff_db)
    : d_ladder(make_ladder(ladder, sample_rate)),
      d_protocol(models_of(d_ladder), options, callbacks)
{
    for (const ladder_rung& rung : d_ladder)
        if (d_transmitters.emplace_back(rung.settings, backoff_db).ports() > 1)
            reject("the rung ", rung.scheme, " needs ", d_transmitters.back().ports(),
                   " transmit ports; allowed on a two-way link: settings with one");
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
    link_transmitter& transmitter = d_transmitters[frame->rung];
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
