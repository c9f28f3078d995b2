// SPDX-License-Identifier: GPL-3.0-or-later
// Pulse blanking: samples that are far stronger than those around them become zero.
#pragma once

#include "support/numeric.h"

namespace gr::mrimci {

//! Samples on each side that tell an impulse from the start of a strong frame.
constexpr size_t impulse_context = 16;

//! Replaces lone impulses by `dc`. Reads impulse_context samples before and after the
//! run. Returns the energy that it took out.
//! \param background the power just before the run
float blank_impulses(cfloat* samples, size_t count, cfloat dc, float background);

//! Whether the last 128 samples stand out from those before them.
bool ends_in_burst(const cfloat* samples, size_t count);

//! Blanks the bursts inside one frame, which has no DC.
class burst_blanker
{
public:
    //! Returns the energy that it took out.
    float blank(cfloat* samples, size_t count);
    //! For a frame that has none.
    void skip() { d_blanked.clear(); }
    //! The samples that the last call blanked, in rising order.
    const std::vector<uint32_t>& blanked() const { return d_blanked; }

private:
    std::vector<float> d_powers, d_sorted;
    std::vector<uint32_t> d_blanked;
};

} // namespace gr::mrimci
