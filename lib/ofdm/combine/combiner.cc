// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/combine/combiner.cc"
#include <hwy/foreach_target.h>

#include "ofdm/combine/combiner.h"
#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

HWY_INLINE floats weight_of(const antenna_symbol& in, size_t carrier)
{
    return in.variances ? hn::Div(hn::Set(df, 1), hn::LoadU(df, in.variances + carrier))
                        : hn::Set(df, 1 / in.noise_var);
}

//! Writes (z / √g, √g).
HWY_INLINE void store_combined(const complexes& z, floats g, cfloat* y, cfloat* h)
{
    const floats gain = hn::Sqrt(hn::Max(g, hn::Set(df, 1e-20F)));
    store_complex(scaled(z, hn::Div(hn::Set(df, 1), gain)), y);
    store_complex({gain, hn::Zero(df)}, h);
}

} // namespace

void whiten_kernel(const antenna_symbol& in, float noise_var, size_t carriers, cfloat* y,
                   cfloat* h)
{
    for (size_t i = 0; i < carriers; i += lanes) {
        const floats factor = hn::Sqrt(hn::Mul(weight_of(in, i), hn::Set(df, noise_var)));
        store_complex(scaled(load_complex(in.y + i), factor), y + i);
        store_complex(scaled(load_complex(in.h + i), factor), h + i);
    }
}

void combine_ports_kernel(const antenna_symbol* in, size_t antennas, size_t ports,
                          size_t carriers, cfloat* y, cfloat* h)
{
    for (size_t first = 0; first < ports * carriers; first += carriers) {
        for (size_t i = 0; i < carriers; i += lanes) {
            complexes z = broadcast(0);
            floats g = hn::Zero(df);
            for (size_t antenna = 0; antenna < antennas; ++antenna) {
                const floats weight = weight_of(in[antenna], i);
                const complexes gain = load_complex(in[antenna].h + first + i);
                z = plus_scaled(z, times_conjugate(load_complex(in[antenna].y + i), gain),
                                weight);
                g = hn::MulAdd(power_of(gain), weight, g);
            }
            store_combined(z, g, y + first + i, h + first + i);
        }
    }
}

void port_couplings_kernel(const antenna_symbol* in, size_t antennas, size_t ports,
                           size_t carriers, float* couplings)
{
    for (size_t p = 0; p < ports; ++p) {
        for (size_t q = p + 1; q < ports; ++q, couplings += carriers) {
            for (size_t i = 0; i < carriers; i += lanes) {
                floats sum = hn::Zero(df);
                for (size_t antenna = 0; antenna < antennas; ++antenna) {
                    const cfloat* h = in[antenna].h + i;
                    sum = hn::MulAdd(times_conjugate(load_complex(h + q * carriers),
                                                     load_complex(h + p * carriers))
                                         .im,
                                     weight_of(in[antenna], i), sum);
                }
                hn::StoreU(sum, df, couplings + i);
            }
        }
    }
}

/*!
 * With G = Hᴴ H / σ² and z = Hᴴ y / σ², treating stream 1 as Gaussian noise leaves stream
 * 0 with z0 - G01 z1 / (G11 + 1), at the SINR G00 - |G01|² / (G11 + 1).
 */
void separate_streams_kernel(const antenna_symbol* in, size_t antennas, size_t carriers,
                             cfloat* y, cfloat* h)
{
    const floats one = hn::Set(df, 1);
    for (size_t i = 0; i < carriers; i += lanes) {
        std::array<complexes, 2> z{broadcast(0), broadcast(0)};
        std::array<floats, 2> g{hn::Zero(df), hn::Zero(df)};
        complexes cross = broadcast(0);
        for (size_t antenna = 0; antenna < antennas; ++antenna) {
            const floats weight = weight_of(in[antenna], i);
            const complexes value = load_complex(in[antenna].y + i);
            const std::array<complexes, 2> gains{
                load_complex(in[antenna].h + i),
                load_complex(in[antenna].h + carriers + i)};
            for (size_t stream = 0; stream < 2; ++stream) {
                z[stream] =
                    plus_scaled(z[stream], times_conjugate(value, gains[stream]), weight);
                g[stream] = hn::MulAdd(power_of(gains[stream]), weight, g[stream]);
            }
            cross = plus_scaled(cross, times_conjugate(gains[1], gains[0]), weight);
        }
        for (size_t stream = 0; stream < 2; ++stream) {
            const floats share = hn::Div(one, hn::Add(g[1 - stream], one));
            const complexes leak =
                stream ? times_conjugate(z[0], cross) : times(z[1], cross);
            // The SINR is never below that of a matched filter, whatever rounding says.
            store_combined(minus(z[stream], scaled(leak, share)),
                           hn::Max(hn::NegMulAdd(power_of(cross), share, g[stream]),
                                   hn::Mul(g[stream], share)),
                           y + stream * carriers + i, h + stream * carriers + i);
        }
    }
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(whiten_kernel);
HWY_EXPORT(combine_ports_kernel);
HWY_EXPORT(port_couplings_kernel);
HWY_EXPORT(separate_streams_kernel);

void whiten(const antenna_symbol& in, float noise_var, size_t carriers, cfloat* y,
            cfloat* h)
{
    HWY_DYNAMIC_DISPATCH(whiten_kernel)(in, noise_var, carriers, y, h);
}

void combine_ports(const antenna_symbol* in, size_t antennas, size_t ports,
                   size_t carriers, cfloat* y, cfloat* h)
{
    HWY_DYNAMIC_DISPATCH(combine_ports_kernel)(in, antennas, ports, carriers, y, h);
}

void port_couplings(const antenna_symbol* in, size_t antennas, size_t ports,
                    size_t carriers, float* couplings)
{
    HWY_DYNAMIC_DISPATCH(port_couplings_kernel)(in, antennas, ports, carriers, couplings);
}

void separate_streams(const antenna_symbol* in, size_t antennas, size_t carriers,
                      cfloat* y, cfloat* h)
{
    HWY_DYNAMIC_DISPATCH(separate_streams_kernel)(in, antennas, carriers, y, h);
}

void combiner::start(size_t carriers, size_t ports, size_t streams, bool couplings)
{
    d_carriers = carriers;
    d_ports = ports;
    d_streams = streams;
    d_coupled = couplings;
    d_noise_var = 0;
    room_for(d_couplings, port_pairs(ports) * carriers);
}

combined_symbol combiner::combine(const antenna_symbol* in, size_t antennas,
                                  size_t symbols)
{
    const size_t carriers = symbols * d_carriers;
    cfloat* y = room_for(d_y, d_ports * carriers);
    cfloat* h = room_for(d_h, d_ports * carriers);
    if (antennas == 1 && d_ports == 1) {
        if (d_noise_var == 0)
            d_noise_var = in->noise_var;
        // LLRs that are a tenth off cost less than 0.01 dB.
        if (!in->variances && std::abs(in->noise_var - d_noise_var) < 0.1F * d_noise_var)
            return {in->y, in->h, nullptr, symbols};
        whiten(*in, d_noise_var, carriers, y, h);
        return {y, h, nullptr, symbols};
    }
    d_noise_var = 1;
    if (d_streams > 1)
        separate_streams(in, antennas, carriers, y, h);
    else
        combine_ports(in, antennas, d_ports, carriers, y, h);
    if (d_coupled)
        port_couplings(in, antennas, d_ports, carriers, d_couplings.data());
    return {y, h, d_couplings.data(), symbols};
}

} // namespace gr::mrimci
#endif
