// SPDX-License-Identifier: GPL-3.0-or-later
// An energy detector, which tells where a stream needs a closer look.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

/*!
 * Walks through the stream in chunks of power_chunk samples. It stops at a chunk whose
 * power jumps, and at the end of a hop whose spectrum is due: after a change in power,
 * now and then in between, and for as long as interference lasts.
 */
class power_watch
{
public:
    //! \param hop of the short-time Fourier transform, in samples
    power_watch(int64_t hop, int64_t start);

    //! The start of the next chunk.
    int64_t position() const { return d_position; }
    //! The power of the chunk before it.
    float level() const { return d_level; }
    bool jumps(float power) const;

    //! Does copy_finite() for samples that belong at `position`, and measures them on the
    //! way.
    void copy_in(const cfloat* samples, size_t count, int64_t position, cfloat dc,
                 cfloat* out);

    //! Passes the uneventful chunks among `count` samples, which begin at position().
    //! Returns whether it stopped at a chunk that needs a closer look.
    bool pass_uneventful(const cfloat* samples, int64_t count, cfloat dc);
    //! Passes that chunk, with the power that blanking left it. Returns whether it ends a
    //! hop whose spectrum is due, and then wants spectrum_seen().
    bool pass_eventful(float power);
    void spectrum_seen(bool interference);

    //! The latest chunk whose power jumped up, other than by lone impulses.
    int64_t latest_jump() const { return d_latest_jump; }
    //! The latest whose power jumped further than any signal's does by itself.
    int64_t latest_onset() const { return d_latest_onset; }

private:
    float next_power(const cfloat* samples, cfloat dc) const;
    bool spectrum_is_due(float last_chunk) const;
    void pass_chunk(float power);
    void end_hop();

    int64_t d_hop, d_position, d_latest_jump, d_latest_onset;
    //! What copy_in() measured, from this position on and around this DC.
    std::vector<float> d_powers;
    int64_t d_measured_from = 0;
    cfloat d_measured_dc = 0;
    float d_level = 0, d_hop_sum = 0, d_last_hop_sum = 0;
    int d_hops_to_probe = 0, d_alert_hops = 0;
};

} // namespace gr::mrimci
