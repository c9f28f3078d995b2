// SPDX-License-Identifier: GPL-3.0-or-later
// A stage that can start a transmit chain, as it takes payloads.
#pragma once

#include "blocks/common/stage_block.h"
#include "link/format/payload_codec.h"

namespace gr::mrimci {

class payload_stage : public stage_block
{
protected:
    payload_stage(const link_settings& settings, int payload_len) : stage_block(settings)
    {
        accept_payloads(format().checked_length(
            in_range("payload_len", payload_len, 1, longest_payload)));
    }

    struct bit_planes {
        const uint8_t* bits;
        size_t subblocks;
        entries meta;
    };

    bit_planes encode(const packet& in)
    {
        frame_report report;
        const size_t subblocks = format().subblocks(format().checked_length(in.size));
        entries meta = timing_in(in.meta);
        const frame_kind kind = kind_in(in.meta);
        report.header = format().header(in.size, d_numbering.next(in.meta), kind);
        report.scheme = scheme().name();
        report.code = format().coding().code().name;
        meta.add(MRIMCI_KEY("frame"), report_to_dict(report));
        return {d_codec.encode(format().coding(), subblocks, report.header,
                               in.items<uint8_t>()),
                subblocks, meta};
    }

private:
    frame_numbering d_numbering;
    payload_codec d_codec;
};

} // namespace gr::mrimci
