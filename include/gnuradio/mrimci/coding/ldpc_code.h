// SPDX-License-Identifier: GPL-3.0-or-later
// The 5G NR LDPC code, at any length and rate.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::mrimci {

struct ldpc_segment;
enum class stop_rule;

//! The link's limit on LDPC iterations. It gives up sooner on a codeword that stalls.
constexpr int default_iterations = 50;

/*!
 * Arrays hold `count` messages or codewords, one after another, one bit per byte.
 * A code never changes, so threads can share it. Bad arguments throw
 * std::invalid_argument.
 */
class MRIMCI_API ldpc_code
{
public:
    /*!
     * \param n bits sent
     * \param k message bits
     * \param base_graph 1 or 2; 0 chooses from n and k
     * \param lifting one of the 51 lifting sizes; 0 chooses the smallest that fits
     */
    ldpc_code(size_t n, size_t k, int base_graph = 0, int lifting = 0);

    size_t n() const { return d_n; }
    size_t k() const { return d_k; }
    int base_graph() const;
    int lifting() const;
    //! A message too long for one codeword is split into this many.
    size_t segments() const { return d_segments.size(); }

    void encode(const uint8_t* message, size_t count, uint8_t* codeword) const;

    /*!
     * \param llrs true log-likelihood ratios, positive for bit 0
     * \param ok gets 1 for each message whose parity checks hold, else 0
     */
    void decode(const float* llrs, size_t count, uint8_t* message, uint8_t* ok,
                int iterations = 20, bool early_stop = true) const;

private:
    friend class layer_code;
    void decode(const float* llrs, size_t count, uint8_t* message, uint8_t* ok,
                int iterations, stop_rule rule) const;

    size_t d_n;
    size_t d_k;
    std::vector<std::shared_ptr<const ldpc_segment>> d_segments;
};

} // namespace gr::mrimci
