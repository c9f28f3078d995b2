// SPDX-License-Identifier: GPL-3.0-or-later
// An OFDM modulation scheme: bits to subblocks of subcarriers, and back.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace gr::mrimci {

class modem;

/*!
 * Arrays hold `count` subblocks, one after another: bits_per_subblock() bits (one per
 * byte) or LLRs, or subcarriers() complex values. Bits are pattern bits, then mode
 * bits, then symbol bits. A positive LLR means bit 0.
 *
 * A scheme never changes, so threads can share it. Bad arguments throw
 * std::invalid_argument.
 */
class MRIMCI_API scheme
{
public:
    //! \param spec such as "mrim:n=4,k=2,M=4,W=2"; docs/schemes.md lists them all.
    explicit scheme(const std::string& spec = "mrim");

    //! The canonical spelling of the scheme string.
    const std::string& name() const;

    int subcarriers() const;
    int bits_per_subblock() const;
    int pattern_bits() const;
    int mode_bits() const;
    int symbol_bits() const;
    //! The symbol bits are M-ary symbols of this many bits each.
    int bits_per_symbol() const;
    //! Pattern and mode bits together: layer 1 of two-layer coding.
    int index_bits() const;

    //! The output has unit mean power per subcarrier.
    void modulate(const uint8_t* bits, size_t count, std::complex<float>* x) const;

    /*!
     * Decides the bits, given y = h x + noise.
     * \param detector "ml", "maxlog", "exhaustive" or "llr"
     * \param noise_var needed by "llr" alone
     */
    void detect(const std::complex<float>* y, const std::complex<float>* h, size_t count,
                uint8_t* bits, const std::string& detector = "ml",
                double noise_var = 0) const;

    /*!
     * Log-likelihood ratios of all bits, exact or max-log.
     * \param index null, or index_bits() known bits per subblock. The symbol bits' LLRs
     *        then assume them, and their own LLRs are infinite.
     */
    void llr(const std::complex<float>* y, const std::complex<float>* h, size_t count,
             double noise_var, float* llrs, bool exact = false,
             const uint8_t* index = nullptr) const;

private:
    std::shared_ptr<const modem> d_modem;
};

} // namespace gr::mrimci
