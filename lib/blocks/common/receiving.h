// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks that deliver payloads share: their outputs.
#pragma once

#include <gnuradio/mrimci/modulation/subblock_detector.h>

#include "blocks/common/messages.h"
#include "blocks/common/place_keeper.h"
#include "blocks/common/queued_block.h"
#include "blocks/common/report_port.h"
#include "link/format/report_names.h"

namespace gr::mrimci {

//! Makes an exception in a user's detector end the flowgraph.
inline subblock_detector ending_on_error(const subblock_detector& own)
{
    if (!own)
        return {};
    return [own](const subblock_batch& in, float* llrs) {
        try {
            own(in, llrs);
        } catch (const std::exception& error) {
            // Python's errors go on with a traceback.
            const std::string cause = error.what();
            throw fatal_error{cause.substr(0, cause.find('\n'))};
        }
    };
}

//! Good payloads leave as PDUs and as tagged bytes. Every report leaves on "frames".
//! With keep_bad, the bytes also stand in for the payloads that are bad or lost.
template <class Base>
class delivering_block : public Base
{
protected:
    template <class... Arguments>
    explicit delivering_block(const Arguments&... arguments) : Base(arguments...)
    {
        this->message_port_register_out(MRIMCI_KEY("pdus"));
        this->message_port_register_out(MRIMCI_KEY("frames"));
    }

    report_port& reports() { return d_reports; }
    bool wants_details()
    {
        return d_reports.wants_raw_bits() || d_reports.wants_channel();
    }

    void set_keep_bad(bool keep_bad) { d_keep_bad = keep_bad; }

    //! \param items the input so far, if the report's place in the samples does not tell
    void deliver(const frame_report& report, std::optional<uint64_t> items = {})
    {
        d_reports.publish(report);
        // Checksums and parity of a file are no data of the user's.
        if (report.header.kind == frame_kind::file_check)
            return;
        const bool good = report.status == frame_status::ok;
        if (good && this->has_listeners(MRIMCI_KEY("pdus"))) {
            frame_report plain = report;
            plain.details = {};
            this->message_port_pub(MRIMCI_KEY("pdus"), report_to_pdu(plain));
        }
        if (d_keep_bad)
            keep_place(report, items);
        else if (good)
            queue_payload(report.header.sequence, report.payload.size(),
                          report.payload.data());
    }

private:
    void keep_place(const frame_report& report, std::optional<uint64_t> items)
    {
        const std::optional<place_keeper::gap> lost = d_place.gap_before(report);
        if (!lost)
            return;
        const bool decoded = report.status != frame_status::cut_off;
        const uint64_t input = items.value_or(std::max<int64_t>(report.start, 0) +
                                              (decoded ? report.samples : 0));
        const uint32_t sequence = report.header.sequence;
        queue_zeros(*lost, sequence - static_cast<uint32_t>(lost->frames), "lost", input);
        if (decoded)
            queue_payload(sequence, report.payload.size(), report.payload.data(),
                          name_of(report.status));
        else
            queue_zeros({1, report.header.length}, sequence, name_of(report.status),
                        input);
    }

    void queue_zeros(const place_keeper::gap& zeros, uint32_t first, const char* status,
                     uint64_t input)
    {
        if (!d_place.affords(zeros, input)) {
            this->drop(
                text("the zeros for ", zeros.frames, " frames of ", zeros.length,
                     " bytes, which are far more than the input could have held; the "
                     "byte stream has lost its place"));
            return;
        }
        for (uint32_t frame = 0; frame < zeros.frames; ++frame)
            queue_payload(first + frame, zeros.length, nullptr, status);
    }

    //! Zeros if `bytes` is null.
    void queue_payload(uint32_t sequence, size_t length, const uint8_t* bytes,
                       const char* status = nullptr)
    {
        this->queue(length);
        if (bytes)
            std::copy_n(bytes, length, this->template queued<uint8_t>());
        else
            std::fill_n(this->template queued<uint8_t>(), length, 0);
        this->tag(length_key(), pmt::from_long(static_cast<long>(length)));
        this->tag(MRIMCI_KEY("sequence"), pmt::from_long(sequence));
        if (status)
            this->tag(MRIMCI_KEY("status"), pmt::intern(status));
    }

    report_port d_reports{*this};
    bool d_keep_bad = false;
    place_keeper d_place;
};

} // namespace gr::mrimci
