// What the blocks that deliver payloads share: their outputs.
#pragma once

#include "blocks/messages.h"
#include "blocks/queued_block.h"

namespace gr::mrimci {

//! Good payloads leave as PDUs and as tagged bytes. Every report leaves on "frames".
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

    bool wants_details() { return this->has_listeners(MRIMCI_KEY("frames")); }

    void deliver(const frame_report& report)
    {
        if (wants_details())
            this->message_port_pub(MRIMCI_KEY("frames"), report_to_pdu(report));
        if (report.status != frame_status::ok)
            return;
        if (this->has_listeners(MRIMCI_KEY("pdus"))) {
            frame_report plain = report;
            plain.details = {};
            this->message_port_pub(MRIMCI_KEY("pdus"), report_to_pdu(plain));
        }
        this->queue(report.payload.size());
        std::copy(report.payload.begin(), report.payload.end(),
                  this->template queued<uint8_t>());
        this->tag(length_key(), pmt::from_long(report.header.length));
        this->tag(MRIMCI_KEY("sequence"), pmt::from_long(report.header.sequence));
    }
};

} // namespace gr::mrimci
