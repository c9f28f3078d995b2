// SPDX-License-Identifier: GPL-3.0-or-later
// A scheme and a code together: message bits to bit planes, and observations back.
#pragma once

#include "coding/code_spec.h"
#include "coding/layer_code.h"
#include "coding/layer_split.h"
#include "coding/own_detector.h"

#include <array>
#include <optional>

namespace gr::mrimci {

struct decoder_options {
    detector_kind detector = detector_kind::ml; //!< for uncoded blocks
    int iterations = default_iterations;
    subblock_detector own{}; //!< if given, for coded and uncoded blocks alike
};

//! Hard decisions, as bit planes.
void detect_bits(const modem& scheme, const decoder_options& how, const observations& in,
                 float noise_var, uint8_t* bits);

//! Throws unless the options suit the scheme.
decoder_options checked_decoder_options(const modem& scheme, const std::string& detector,
                                        int iterations,
                                        const subblock_detector& own = {});

//! Whether each layer's parity checks held. Layers that the code lacks count as good.
using layer_outcome = std::array<bool, 2>;

/*!
 * Codes one block of a fixed size. The block's bit planes, read as one array, start
 * with all index bits: layer 1 is a prefix of that array, and layer 2 the rest.
 */
class block_coder
{
public:
    //! \param layer1_rate in 256ths, for a code with an automatic split
    block_coder(modem_ptr scheme, const code_spec& code, size_t subblocks,
                size_t message_bits, uint8_t layer1_rate);

    const modem& scheme() const { return *d_scheme; }
    size_t subblocks() const { return d_subblocks; }
    size_t message_bits() const { return d_message_bits; }
    size_t channel_bits() const { return d_subblocks * d_scheme->bits(); }
    const std::vector<layer_code>& layers() const { return d_layers; }

    //! An uncoded block must be full: message_bits() equals channel_bits().
    void encode(const uint8_t* message, uint8_t* planes) const;
    //! \param raw_bits if given, gets a coded block's ML decisions before decoding
    layer_outcome decode(const observations& in, float noise_var,
                         const decoder_options& how, uint8_t* message,
                         uint8_t* raw_bits = nullptr) const;

private:
    modem_ptr d_scheme;
    size_t d_subblocks;
    size_t d_message_bits;
    std::vector<layer_code> d_layers;
};

//! A scheme and a code that suit each other. Makes the block coders.
class coded_scheme
{
public:
    coded_scheme(modem_ptr scheme, const std::string& code);

    const modem& scheme() const { return *d_scheme; }
    const code_spec& code() const { return d_code; }

    //! The fewest subblocks that carry a message at the code's rate.
    size_t subblocks_for(size_t message_bits) const;
    //! The message that fills `subblocks` at the code's rate.
    size_t message_bits_in(size_t subblocks) const;

    //! About the SNR that the code needs on independent Rayleigh fading.
    double fading_threshold_db() const { return d_splitter.threshold_db(d_code.rate); }

    //! Zero unless the split is automatic.
    uint8_t layer1_rate(size_t subblocks, size_t message_bits) const;
    block_coder coder(size_t subblocks, size_t message_bits, uint8_t layer1_rate) const;

private:
    modem_ptr d_scheme;
    code_spec d_code;
    layer_splitter d_splitter;
};

} // namespace gr::mrimci
