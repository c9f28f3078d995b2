// SPDX-License-Identifier: GPL-3.0-or-later
// A block that reads frame reports, to the very last.
#pragma once

#include "blocks/common/guarded_block.h"
#include "blocks/common/messages.h"

namespace gr::mrimci {

//! What a receiver has just taken, and its counts after that.
struct input_progress {
    const std::complex<float>* const* samples; //!< for each antenna
    size_t antennas, count;
    link_statistics totals;
    uint64_t samples_lost;
};

/*!
 * Reports arrive as messages on "frames", or by a call from the sender's thread: see
 * report_port. So add() and hear() must lock what they change, and be quick.
 */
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

    //! False for a sink that is too slow to be called.
    virtual bool takes_calls() const { return true; }
    //! The details that the next reports should have.
    virtual bool wants_raw_bits() const { return false; }
    virtual bool wants_channel() const { return false; }

    void take(const frame_report& report)
    {
        guarded([&] { add(report); });
    }
    virtual void hear(const input_progress&) {}

protected:
    report_sink()
    {
        listen(MRIMCI_KEY("frames"),
               [this](const pmt::pmt_t& message) { add(report_from_pdu(message)); });
    }

    virtual void add(const frame_report& report) = 0;
};

} // namespace gr::mrimci
