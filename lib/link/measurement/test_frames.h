// SPDX-License-Identifier: GPL-3.0-or-later
// Payloads that follow from their sequence number, so a receiver can count its errors.
#pragma once

#include "link/format/payload_codec.h"
#include "link/measurement/error_counts.h"

namespace gr::mrimci {

void write_test_payload(uint32_t sequence, size_t length, uint8_t* out);

class test_frame_scorer
{
public:
    //! Adds one decoded frame, with its raw bits if the report has them.
    void score(const coded_scheme& coding, const frame_report& report,
               error_counts& counts);

    //! The same for any payload, if what was sent is known.
    void score(const coded_scheme& coding, const frame_report& report,
               error_counts& counts, const uint8_t* sent);

private:
    payload_codec d_codec;
    std::vector<uint8_t> d_expected;
};

} // namespace gr::mrimci
