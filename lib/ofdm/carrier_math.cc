#include "ofdm/carrier_math.h"

#include "ofdm/kernels.h"

#include <volk/volk.h>

namespace gr::mrimci {

cfloat correlate(const band& a, const band& b)
{
    cfloat sum;
    volk_32fc_x2_conjugate_dot_prod_32fc_a(&sum, a.data(), b.data(), a.size());
    return sum;
}

float energy(const band& a) { return correlate(a, a).real(); }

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
    volk_32fc_s32fc_multiply_32fc_a(values.data(), values.data(), factor, values.size());
}

void carrier_ramp(const numerology& grid, double slope, band& out)
{
    make_ramp(slope * grid.lowest, slope, grid.band_size, out.data());
}

} // namespace gr::mrimci
