// SPDX-License-Identifier: GPL-3.0-or-later
// A solid-state power amplifier, after Rapp (1991).
#pragma once

#include "simulation/channel_spec.h"
#include "simulation/delay_line.h"

namespace gr::mrimci {

/*!
 * Small signals have a gain of one. On a stream at the link's own rate, the distortion
 * is also found between the samples, and what falls outside the band is dropped instead
 * of folding back into it. That delays the stream by 19 samples.
 */
class amplifier
{
public:
    amplifier(const amplifier_spec& spec, bool oversampled);

    //! `mean_power` is what the back-off refers to. The result is valid until the next
    //! call.
    const cfloat* amplify(const cfloat* in, size_t count, double mean_power);

private:
    float d_headroom, d_smoothness;
    std::vector<float> d_half_sample; //!< a delay; empty if the stream is oversampled
    delay_line d_input, d_distortion_between;
    std::vector<cfloat> d_between, d_output;
};

} // namespace gr::mrimci
