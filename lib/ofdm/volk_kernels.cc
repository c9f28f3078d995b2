// SPDX-License-Identifier: GPL-3.0-or-later
// The vector operations that are one VOLK kernel each. They take its unaligned form, so
// that the rounding does not depend on where the samples lie.

#include "ofdm/angles.h"
#include "ofdm/clean/kernels.h"
#include "ofdm/kernels.h"

#include <volk/volk.h>
#include <volk/volk_version.h>

namespace gr::mrimci {

cfloat correlate(const cfloat* a, const cfloat* b, size_t count)
{
    cfloat total;
    volk_32fc_x2_conjugate_dot_prod_32fc_u(&total, a, b, count);
    return total;
}

float energy(const cfloat* a, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(a);
    float total = 0;
    volk_32f_x2_dot_prod_32f_u(&total, parts, parts, 2 * count);
    return total;
}

float peak_power(const cfloat* a, size_t count)
{
    uint32_t index = 0;
    // Older VOLKs lack the const, but only read.
    volk_32fc_index_max_32u_u(&index, const_cast<cfloat*>(a), count);
    return std::norm(a[index]);
}

cfloat sample_sum(const cfloat* samples, size_t count)
{
    cfloat total;
    volk_32fc_accumulator_s32fc_u(&total, samples, count);
    return total;
}

void rotate(double phase, double step, size_t count, cfloat* values)
{
    cfloat start = fast_phasor(phase);
    const auto turn = cfloat(precise_phasor(step));
#if VOLK_VERSION >= 030100
    volk_32fc_s32fc_x2_rotator2_32fc_u(values, values, &turn, &start, count);
#else
    volk_32fc_s32fc_x2_rotator_32fc_u(values, values, turn, &start, count);
#endif
}

} // namespace gr::mrimci
