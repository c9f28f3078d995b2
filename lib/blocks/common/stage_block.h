// SPDX-License-Identifier: GPL-3.0-or-later
// One stage of the link. Each packet is a frame, and its "frame" tag is its report.
#pragma once

#include "blocks/common/ports.h"
#include "blocks/common/sending.h"
#include "link/format/frame_format.h"
#include "modulation/space_time/space_time.h"

namespace gr::mrimci {

class stage_format
{
public:
    explicit stage_format(const link_settings& settings) : d_format(settings)
    {
        if (settings.streams > 1 || is_space_time(settings.scheme))
            reject("the stage blocks carry one stream of an OFDM scheme; for space-time "
                   "schemes and streams=2, use the blocks transmitter and receiver");
    }

protected:
    const frame_format& format() const { return d_format; }
    const numerology& grid() const { return d_format.grid(); }
    const modem& scheme() const { return d_format.scheme(); }

    // The items of a frame, in each form that it takes between two stages.
    size_t channel_bits(const frame_header& header) const
    {
        return d_format.subblocks(header.length) * scheme().bits();
    }
    size_t subblock_carriers(const frame_header& header) const
    {
        return d_format.subblocks(header.length) * scheme().subcarriers();
    }
    size_t symbol_carriers(const frame_header& header) const
    {
        return d_format.shape(header.length).payload_symbols * grid().fft;
    }

    static bool has_report(const packet& in)
    {
        return in.meta.find(MRIMCI_KEY("frame")) != nullptr;
    }

    //! Throws unless the packet is a frame of these settings, with size(header) items.
    template <class Size>
    frame_report report_of(const packet& in, Size size) const
    {
        if (!has_report(in))
            reject(
                "a packet without a frame tag; allowed: the output of the stage before");
        frame_report report = report_from_dict(in.meta.find(MRIMCI_KEY("frame")));
        if (report.header.settings_id != d_format.id())
            reject("a frame of ", report.scheme, " with code ", report.code,
                   "; allowed: the same link settings in every stage");
        d_format.checked_length(report.header.length);
        if (const size_t expected = std::invoke(size, this, report.header);
            in.size != expected)
            reject("a frame of ", in.size, " items; allowed: ", expected,
                   ", as the stage before makes it");
        return report;
    }

private:
    frame_format d_format;
};

class stage_block : public packet_block, protected stage_format
{
protected:
    explicit stage_block(const link_settings& settings) : stage_format(settings)
    {
        enlarge_buffers();
    }
};

} // namespace gr::mrimci
