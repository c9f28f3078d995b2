// SPDX-License-Identifier: GPL-3.0-or-later
// A whole two-way station whose clock is the count of its samples.
#pragma once

#include <gnuradio/mrimci/link/link_receiver.h>

#include "link/two_way/arq_station.h"

namespace gr::mrimci {

//! Two of these and a channel make a link that repeats exactly, at any speed.
class simulated_station
{
public:
    //! Only the protocol's pauses depend on it.
    static constexpr double sample_rate = 1.92e6;

    simulated_station(const std::vector<link_settings>& ladder,
                      const arq_options& options, const arq_callbacks& callbacks,
                      const receiver_options& receiving = {},
                      const std::string& papr = "off");

    void hear(const std::complex<float>* samples, size_t count);
    //! Writes the next samples, with zeros between the frames. That moves the clock on.
    void speak(std::complex<float>* sent, size_t count);

    arq_station& station() { return d_station; }
    double now() const { return static_cast<double>(d_samples) / sample_rate; }

private:
    arq_station d_station;
    link_receiver d_receiver;
    uint64_t d_samples = 0;
    std::vector<std::complex<float>> d_frame;
    size_t d_frame_sent = 0;
};

} // namespace gr::mrimci
