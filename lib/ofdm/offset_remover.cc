// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/offset_remover.h"

#include "ofdm/angles.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {

void offset_remover::set(const front_end_error& error)
{
    d_step = -2 * pi * error.carrier_offset / static_cast<double>(d_ramp.size());
    if (error.carrier_offset != d_error.carrier_offset)
        make_ramp(0, d_step, d_ramp.size(), d_ramp.data());
    d_error = error;
}

void offset_remover::apply(const cfloat* in, ptrdiff_t position, size_t count,
                           cfloat* out) const
{
    const size_t size = d_ramp.size();
    const cdouble start = precise_phasor(d_step * static_cast<double>(position));
    const cdouble stride =
        count > size ? std::polar(1.0, d_step * static_cast<double>(size)) : 1;
    derotate(in, d_error.dc, d_error.image, {d_ramp.data(), size, start, stride}, count,
             out);
}

} // namespace gr::mrimci
