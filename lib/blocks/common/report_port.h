// SPDX-License-Identifier: GPL-3.0-or-later
// The output "frames" of a block that makes frame reports.
#pragma once

#include "blocks/common/listeners.h"
#include "blocks/common/report_sink.h"

namespace gr::mrimci {

/*!
 * Building a message and waking a thread for it cost as much as receiving a frame. So
 * this module's own sinks are called instead, and only other blocks get messages.
 */
class report_port
{
public:
    //! The owner registers the port.
    explicit report_port(gr::basic_block& owner) : d_owner(owner) {}

    bool wants_raw_bits()
    {
        return any_wants([](const report_sink& sink) { return sink.wants_raw_bits(); });
    }
    bool wants_channel()
    {
        return any_wants([](const report_sink& sink) { return sink.wants_channel(); });
    }

    void publish(const frame_report& report)
    {
        pmt::pmt_t message;
        for (const auto& listener : listeners()) {
            if (const auto sink = sink_of(listener); sink && sink->takes_calls()) {
                sink->take(report);
            } else if (const auto block = listener.block.lock()) {
                message = message ? message : report_to_pdu(report);
                block->post(listener.port, message);
            }
        }
    }

    void publish(const input_progress& progress)
    {
        for (const auto& listener : listeners())
            if (const auto sink = sink_of(listener))
                sink->hear(progress);
    }

private:
    const std::vector<listener_list::listener>& listeners()
    {
        return d_listeners.of(d_owner, MRIMCI_KEY("frames"));
    }

    static std::shared_ptr<report_sink> sink_of(const listener_list::listener& listener)
    {
        return listener.port == MRIMCI_KEY("frames")
                   ? std::dynamic_pointer_cast<report_sink>(listener.block.lock())
                   : nullptr;
    }

    template <class Wants>
    bool any_wants(Wants wants)
    {
        const auto& all = listeners();
        return std::any_of(all.begin(), all.end(), [&](const auto& listener) {
            const auto sink = sink_of(listener);
            return !sink || wants(*sink);
        });
    }

    gr::basic_block& d_owner;
    listener_list d_listeners;
};

} // namespace gr::mrimci
