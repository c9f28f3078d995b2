// Counts what a USRP sink reports on its port async_msgs.
#pragma once

#include "blocks/messages.h"

namespace gr::mrimci {

struct send_reports {
    uint64_t bursts_left = 0, underruns = 0, packets_dropped = 0, packets_late = 0;

    void add(const pmt::pmt_t& message)
    {
        const pmt::pmt_t codes =
            pmt::is_pair(message)
                ? entries(pmt::cdr(message)).find(MRIMCI_KEY("event_code"))
                : nullptr;
        const auto has = [&](const pmt::pmt_t& code) {
            return codes && pmt::list_has(codes, code);
        };
        bursts_left += has(MRIMCI_KEY("burst_ack"));
        underruns +=
            has(MRIMCI_KEY("underflow")) || has(MRIMCI_KEY("underflow_in_packet"));
        packets_dropped +=
            has(MRIMCI_KEY("seq_error")) || has(MRIMCI_KEY("seq_error_in_burst"));
        packets_late += has(MRIMCI_KEY("time_error"));
    }
};

} // namespace gr::mrimci
