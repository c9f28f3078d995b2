// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_math.h"

#include "ofdm/kernels.h"

#include <volk/volk.h>
#include <volk/volk_version.h>

#include <algorithm>

namespace gr::mrimci {

void multiply(const band& a, const band& b, band& out)
{
    volk_32fc_x2_multiply_32fc_a(out.data(), a.data(), b.data(), a.size());
}

void multiply_conjugate(const band& a, const band& b, band& out)
{
    volk_32fc_x2_multiply_conjugate_32fc_a(out.data(), a.data(), b.data(), a.size());
}

void scale(band& values, cfloat factor)
{
#if VOLK_VERSION >= 030100
    volk_32fc_s32fc_multiply2_32fc_a(values.data(), values.data(), &factor,
                                     values.size());
#else
    volk_32fc_s32fc_multiply_32fc_a(values.data(), values.data(), factor, values.size());
#endif
}

void mirror(const numerology& grid, const band& in, band& out)
{
    const ptrdiff_t opposite = grid.mirror_slot(0);
    const auto span = static_cast<ptrdiff_t>(grid.span);
    const ptrdiff_t first = std::clamp<ptrdiff_t>(opposite - span + 1, 0, span);
    const ptrdiff_t end = std::clamp(opposite + 1, first, span);
    std::fill(out.begin(), out.begin() + first, 0);
    if (end > first)
        reverse_conjugate(&in[opposite - end + 1], end - first, &out[first]);
    std::fill(out.begin() + end, out.end(), 0);
}

void carrier_ramp(const numerology& grid, double slope, band& out)
{
    make_ramp(slope * grid.lowest, slope, grid.band_size, out.data());
    for (size_t first = grid.band_size; first < out.size(); first += grid.band_size)
        std::copy_n(out.begin(), grid.band_size, &out[first]);
}

} // namespace gr::mrimci
