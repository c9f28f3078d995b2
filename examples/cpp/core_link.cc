// SPDX-License-Identifier: GPL-3.0-or-later
// Sends a message through noise with the core library alone: no flowgraph, no GNU Radio.

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>

#include <iostream>
#include <random>

int main()
{
    using namespace gr::mrimci;
    const link_settings settings("mrim:n=4,k=2,M=4,W=2", "tlc:rate=0.5");

    const std::string message = "Hello through index modulation";
    const std::vector<uint8_t> payload(message.begin(), message.end());
    link_transmitter transmitter(settings);
    std::vector<std::complex<float>> samples(transmitter.frame_samples(payload.size()));
    transmitter.write(payload.data(), payload.size(), 0, samples.data());

    std::mt19937 random(1);
    std::normal_distribution<float> noise(
        0, static_cast<float>(noise_voltage(8, settings) / std::sqrt(2)));
    for (auto& sample : samples)
        sample += std::complex<float>{noise(random), noise(random)};

    link_receiver receiver({settings}, [](const frame_report& frame) {
        if (frame.status == frame_status::ok)
            std::cout << std::string(frame.payload.begin(), frame.payload.end())
                      << " (SNR " << frame.snr_db << " dB)\n";
    });
    receiver.push(samples.data(), samples.size());
    receiver.flush();
    return receiver.statistics().frames_ok == 1 ? 0 : 1;
}
