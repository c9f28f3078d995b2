// SPDX-License-Identifier: GPL-3.0-or-later
// The protocol joined to the modem: a receiver's reports in, frames of samples out.
#pragma once

#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/two_way/arq_protocol.h"
#include "link/two_way/ladder.h"

namespace gr::mrimci {

//! Every rung has its own transmitter, and a receiver follows them all, so a change of
//! rung builds nothing. For one thread at a time.
class arq_station
{
public:
    arq_station(const std::vector<link_settings>& ladder, double sample_rate,
                const arq_options& options, const arq_callbacks& callbacks,
                double backoff_db = default_backoff_db,
                const waveform_options& waveform = {});

    const std::vector<ladder_rung>& ladder() const { return d_ladder; }
    arq_protocol& protocol() { return d_protocol; }
    const arq_protocol& protocol() const { return d_protocol; }

    //! The report should have the details of the channel.
    void receive(const frame_report& report, double now);
    //! Replaces `samples` by the next frame, or by none if none is due.
    void write_next_frame(double now, std::vector<std::complex<float>>& samples);

    //! The protocol's, and frames_other: those sent on a rung that this ladder lacks.
    std::map<std::string, double> statistics(double now) const;

private:
    link_transmitter& transmitter_for(size_t rung, double now);

    const std::vector<ladder_rung> d_ladder;
    arq_protocol d_protocol;
    std::vector<link_transmitter> d_transmitters;
    //! The most robust rung, at each other rung's PAPR.
    std::map<double, link_transmitter> d_robust_at;
    uint64_t d_frames_other = 0;
};

} // namespace gr::mrimci
