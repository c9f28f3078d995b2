// SPDX-License-Identifier: GPL-3.0-or-later
// Counts what a USRP sink reports on its port async_msgs.
#pragma once

#include "blocks/common/host_clock.h"
#include "blocks/common/messages.h"
#include "blocks/radio/hosted_block.h"

#include <atomic>
#include <deque>
#include <mutex>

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

//! Leaves out the underruns that hit only the zeros between frames. For any thread.
class send_report_counter
{
public:
    //! Tells that samples other than such zeros were sent.
    void note_signal() { d_signal_sent = true; }

    //! Tells that the device's queue has just run dry between two frames.
    void excuse_underrun()
    {
        const std::lock_guard lock(d_mutex);
        d_excuses.push_back(host_time());
    }

    //! Takes the device's new reports, and returns the totals.
    send_reports read(hosted_block& device)
    {
        const std::lock_guard lock(d_mutex);
        while (!d_excuses.empty() && d_excuses.front() < host_time() - report_delay)
            d_excuses.pop_front();
        if (d_signal_sent.exchange(false))
            d_signal_at = host_time();
        while (const pmt::pmt_t message = device.next_event()) {
            const uint64_t underruns = d_totals.underruns;
            d_totals.add(message);
            if (d_totals.underruns == underruns)
                continue;
            if (!d_excuses.empty() || host_time() > d_signal_at + signal_lifetime)
                d_totals.underruns = underruns;
            if (!d_excuses.empty())
                d_excuses.pop_front();
        }
        return d_totals;
    }

private:
    //! gr-uhd looks for reports every 0.2 s at worst, and they wait for a poll.
    static constexpr double report_delay = 0.6;
    //! Seconds after the last signal from which an underrun cannot have harmed it.
    static constexpr double signal_lifetime = 2;

    std::atomic<bool> d_signal_sent{false};
    std::mutex d_mutex;
    send_reports d_totals;
    std::deque<double> d_excuses;
    double d_signal_at = 0;
};

} // namespace gr::mrimci
