// SPDX-License-Identifier: GPL-3.0-or-later
// A payload's CRC, scrambling and coding: bytes to bit planes, and observations back.
#pragma once

#include "link/format/frame_format.h"

#include <list>

namespace gr::mrimci {

//! The factor that gives a frame's channel a mean power of one, as in a simulation. A
//! user's detector then sees the same scale on every path.
float unit_channel_scale(const cfloat* h, size_t count);

//! Keeps the coders of the latest few frame sizes. For one thread at a time.
class payload_codec
{
public:
    //! The planes stay valid until the next call.
    const uint8_t* encode(const coded_scheme& coding, size_t subblocks,
                          const frame_header& header, const uint8_t* payload);

    //! Fills the payload, the status and the layers' outcomes, given the report's header.
    void decode(const coded_scheme& coding, const observations& in, float noise_var,
                const decoder_options& how, bool keep_raw_bits, frame_report& report);

private:
    struct cached_coder {
        std::string code;
        uint16_t length;
        uint8_t layer1_rate;
        block_coder coder;
    };

    observations at_unit_scale(const modem& scheme, const observations& in,
                               float& noise_var);
    const block_coder& coder_for(const coded_scheme& coding, size_t subblocks,
                                 const frame_header& header);

    std::list<cached_coder> d_coders;
    std::vector<uint8_t> d_bytes, d_message, d_planes;
    std::vector<cfloat> d_scaled;
};

} // namespace gr::mrimci
