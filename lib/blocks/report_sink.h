// A block that reads frame reports, to the very last.
#pragma once

#include "blocks/guarded_block.h"
#include "blocks/messages.h"

namespace gr::mrimci {

class report_sink : public guarded_block
{
public:
    bool stop() override
    {
        // The scheduler may pass on that the receiver is done before its last report.
        while (const pmt::pmt_t message = delete_head_nowait(MRIMCI_KEY("frames")))
            guarded([&] { add(report_from_pdu(message)); });
        return gr::block::stop();
    }

protected:
    report_sink()
    {
        listen(MRIMCI_KEY("frames"),
               [this](const pmt::pmt_t& message) { add(report_from_pdu(message)); });
    }

    virtual void add(frame_report report) = 0;
};

} // namespace gr::mrimci
