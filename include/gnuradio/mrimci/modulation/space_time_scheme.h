// SPDX-License-Identifier: GPL-3.0-or-later
// CIOD with media-based modulation, and its baselines, on a flat MIMO channel.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <string>

namespace gr::mrimci {

struct space_time_code;

/*!
 * A path is one antenna in one mirror state: path = antenna × states() + state.
 * Arrays hold `count` blocks, one after another. Each slot has unit mean power.
 *
 * A scheme never changes, so threads can share it. Bad arguments throw
 * std::invalid_argument.
 */
class MRIMCI_API space_time_scheme
{
public:
    //! \param spec such as "ciod-mbm1:nt=4,nrf=1,M=4,nr=2"
    explicit space_time_scheme(const std::string& spec = "ciod-mbm1");

    const std::string& name() const;
    int bits_per_block() const;
    int index_bits() const;
    int slots() const;
    int antennas() const;
    int states() const;
    int paths() const { return antennas() * states(); }
    int receive_antennas() const;
    //! Of the constellation, in degrees.
    double rotation() const;

    //! Writes signals[block][slot][antenna] and mirror_states[block][slot].
    void encode(const uint8_t* bits, size_t count, std::complex<float>* signals,
                uint8_t* mirror_states) const;

    //! Writes the transmission matrices x[block][path][slot].
    void modulate(const uint8_t* bits, size_t count, std::complex<float>* x) const;

    /*!
     * Decides the bits, given y = h x + noise.
     * \param y [block][receive antenna][slot]
     * \param h [block][receive antenna][path]
     * \param detector "ml" or "exhaustive"
     */
    void detect(const std::complex<float>* y, const std::complex<float>* h, size_t count,
                uint8_t* bits, const std::string& detector = "ml") const;

private:
    std::shared_ptr<const space_time_code> d_code;
};

} // namespace gr::mrimci
