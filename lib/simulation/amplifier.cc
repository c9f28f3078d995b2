// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/amplifier.h"

#include "ofdm/shape/low_pass.h"
#include "simulation/kernels.h"

namespace gr::mrimci {
namespace {

//! They delay the link's band, 13/16 of the sample rate, with an error below -50 dB.
constexpr size_t half_sample_taps = 20;
constexpr double half_sample_beta = 5;

} // namespace

amplifier::amplifier(const amplifier_spec& spec, bool oversampled)
    : d_headroom(static_cast<float>(from_db(spec.backoff_db))),
      d_smoothness(static_cast<float>(spec.smoothness)), d_input(half_sample_taps),
      d_distortion_between(half_sample_taps)
{
    if (!oversampled)
        d_half_sample = kaiser_low_pass(half_sample_taps, 0.5, half_sample_beta);
}

const cfloat* amplifier::amplify(const cfloat* in, size_t count, double mean_power)
{
    const float saturation = d_headroom * static_cast<float>(mean_power);
    const cfloat* x = d_input.push(in, count);
    cfloat* out = room_for(d_output, count + filter_step);
    if (d_half_sample.empty()) {
        rapp_distortion(x, saturation, d_smoothness, count, out);
        for (size_t i = 0; i < count; ++i)
            out[i] += x[i];
        return out;
    }
    // Interpolation by two and decimation, in polyphase form. One phase is a mere delay.
    cfloat* between = room_for(d_between, count + filter_step);
    apply_filter(x, d_half_sample.data(), half_sample_taps, count, between);
    cfloat* distortion = d_distortion_between.advance(count);
    rapp_distortion(between, saturation, d_smoothness, count, distortion);
    apply_filter(distortion, d_half_sample.data(), half_sample_taps, count, between);
    x -= half_sample_taps - 1;
    rapp_distortion(x, saturation, d_smoothness, count, out);
    for (size_t i = 0; i < count; ++i)
        out[i] = x[i] + 0.5F * (out[i] + between[i]);
    return out;
}

} // namespace gr::mrimci
