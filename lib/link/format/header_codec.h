// SPDX-License-Identifier: GPL-3.0-or-later
// The frame header: its 13 bytes, and the symbols that carry them.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>

#include "coding/layer_code.h"
#include "ofdm/numerology.h"

#include <optional>

namespace gr::mrimci {

using header_bytes = std::array<uint8_t, 13>;

header_bytes pack_header(const frame_header& header);
//! Empty if the CRC fails.
std::optional<frame_header> parse_header(const header_bytes& bytes);

class header_codec
{
public:
    explicit header_codec(const numerology& grid);

    //! The preamble and header symbols. They stay valid until the next call.
    const std::vector<band>& known_symbols(const frame_header& header);
    std::optional<frame_header> decode(const std::vector<float>& llrs);

private:
    const numerology& d_grid;
    layer_code d_code;
    std::vector<band> d_known;
    std::vector<uint8_t> d_bits;
    std::vector<float> d_signs, d_llrs;
};

} // namespace gr::mrimci
