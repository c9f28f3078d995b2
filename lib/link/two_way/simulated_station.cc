// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/two_way/simulated_station.h"

#include <algorithm>

namespace gr::mrimci {

simulated_station::simulated_station(const std::vector<link_settings>& ladder,
                                     const arq_options& options,
                                     const arq_callbacks& callbacks,
                                     const receiver_options& receiving,
                                     const std::string& papr)
    : d_station(ladder, sample_rate, options, callbacks, default_backoff_db,
                {false, papr}),
      d_receiver(
          settings_of(d_station.ladder()),
          [this](const frame_report& report) { d_station.receive(report, now()); },
          receiving)
{
    d_receiver.set_details(/*raw_bits=*/false, /*channel=*/true);
}

void simulated_station::hear(const std::complex<float>* samples, size_t count)
{
    d_receiver.push(samples, count);
    d_receiver.wait();
}

void simulated_station::speak(std::complex<float>* sent, size_t count)
{
    while (count > 0) {
        if (d_frame_sent == d_frame.size()) {
            d_station.write_next_frame(now(), d_frame);
            d_frame_sent = 0;
            if (d_frame.empty())
                d_frame.resize(count);
        }
        const size_t part = std::min(count, d_frame.size() - d_frame_sent);
        sent = std::copy_n(&d_frame[d_frame_sent], part, sent);
        d_frame_sent += part;
        d_samples += part;
        count -= part;
    }
}

} // namespace gr::mrimci
