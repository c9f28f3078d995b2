// SPDX-License-Identifier: GPL-3.0-or-later
// From several antennas with uneven noise to one (y, h) per port, with white noise.
#pragma once

#include "support/numeric.h"

#include <array>

namespace gr::mrimci {

//! One OFDM symbol at one antenna. Counts of carriers are multiples of 16.
struct antenna_symbol {
    const cfloat* y;
    const cfloat* h;        //!< `carriers` values for each port
    const float* variances; //!< or null if all are noise_var
    float noise_var;
};

//! One OFDM symbol with white noise: `carriers` values for each port, or pair of ports.
struct combined_symbol {
    const cfloat *y, *h;
    const float* couplings;
    size_t symbols; //!< with one port, more may follow in memory
};

constexpr size_t port_pairs(size_t ports) { return ports * (ports - 1) / 2; }

//! Scales y and h so that the noise has `noise_var` on every carrier.
void whiten(const antenna_symbol& in, float noise_var, size_t carriers, cfloat* y,
            cfloat* h);

// In what follows, the outputs have `carriers` values for each port, and unit noise.

/*!
 * Maximum-ratio combining for each port. With z = Σ conj(h) y / σ² and g = Σ |h|² / σ²
 * over the antennas, the result is (z / √g, √g). That loses nothing if one port sends at
 * a time.
 */
void combine_ports(const antenna_symbol* in, size_t antennas, size_t ports,
                   size_t carriers, cfloat* y, cfloat* h);

//! Im Σ conj(h_p) h_q / σ² for each pair of ports p < q, in the order 01, 02, 03, 12, ….
//! A code that sends I and Q from different ports needs this too.
void port_couplings(const antenna_symbol* in, size_t antennas, size_t ports,
                    size_t carriers, float* couplings);

//! The unbiased linear MMSE estimates of two streams of unit power. The other stream's
//! remainder is part of the noise.
void separate_streams(const antenna_symbol* in, size_t antennas, size_t carriers,
                      cfloat* y, cfloat* h);

//! Chooses among the above, and keeps their results.
class combiner
{
public:
    //! \param streams 1 if the ports take turns, or else the number of ports
    void start(size_t carriers, size_t ports, size_t streams, bool couplings);

    //! The result stays valid until the next call.
    //! \param symbols that follow each other in memory; more than one only for one port
    combined_symbol combine(const antenna_symbol* in, size_t antennas,
                            size_t symbols = 1);
    //! Of every result since start().
    float noise_var() const { return d_noise_var; }

private:
    size_t d_carriers = 0, d_ports = 0, d_streams = 0;
    bool d_coupled = false;
    float d_noise_var = 0;
    aligned_vector<cfloat> d_y, d_h;
    aligned_vector<float> d_couplings;
};

} // namespace gr::mrimci
