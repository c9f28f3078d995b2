// SPDX-License-Identifier: GPL-3.0-or-later
// What the sink and the source of a radio share: the driver's block, and its failure.
#pragma once

#include "blocks/common/host_clock.h"
#include "blocks/common/messages.h"
#include "blocks/radio/device_block.h"
#include "blocks/radio/frequency_shifter.h"
#include "blocks/radio/hosted_block.h"
#include "blocks/radio/rate_converter.h"
#include "support/text.h"

#include <atomic>
#include <mutex>

namespace gr::mrimci {

class device_base : public device_block
{
public:
    void set_handlers(device_handlers handlers) override
    {
        d_handlers = std::move(handlers);
    }

    bool starting() const override { return d_starting; }
    bool running() const override { return d_running; }

    std::string failure() const override
    {
        const std::lock_guard lock(d_failure_mutex);
        return d_failure;
    }

    void fail(const std::string& cause) override
    {
        const std::lock_guard lock(d_failure_mutex);
        if (d_failure.empty())
            d_failure = cause;
        d_failed = true;
    }

    void note_gain(double gain) override { d_gain = gain; }

    void release_device() override { d_device.release(); }

    void replace_device(const gr::block_sptr& device) override
    {
        d_device.host(device);
        replace_failure("");
    }

    void replace_failure(const std::string& cause) override
    {
        const std::lock_guard lock(d_failure_mutex);
        d_failure = cause;
        d_failed = !cause.empty();
    }

    void poll() override
    {
        // A driver that never returns cannot be stopped, but it can be named.
        if (host_time() - d_calling_since > 2 * timeout)
            fail("does not answer");
        publish_status();
    }

protected:
    //! Seconds without progress after which a device counts as gone.
    static constexpr double timeout = 2;

    device_base(const gr::block_sptr& device, double link_rate,
                const device_traits& traits, bool sends)
        : d_traits(traits), d_link_rate(link_rate), d_device(device)
    {
        // Less than this is within the error of any oscillator.
        constexpr double same_rate = 1e-6;
        if (std::abs(traits.rate / link_rate - 1) > same_rate)
            d_converter.emplace(sends ? link_rate : traits.rate,
                                sends ? traits.rate : link_rate, d_device.channels());
        if (traits.shift != 0)
            d_shifter.emplace((sends ? -traits.shift : traits.shift) / traits.rate,
                              d_device.channels());
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(MRIMCI_KEY("status"));
        message_port_register_in(MRIMCI_KEY("command"));
        set_msg_handler(MRIMCI_KEY("command"), [this](const pmt::pmt_t& message) {
            attempt("was lost", [&] { d_handlers.command(message); });
        });
    }

    //! Calls the driver. Whatever it throws becomes the failure `what`.
    template <class Call>
    void attempt(const char* what, Call call)
    {
        d_calling_since = host_time();
        try {
            call();
        } catch (const std::exception& error) {
            fail(text(what, " (", trimmed(error.what()), ")"));
        }
        d_calling_since = INFINITY;
    }

    void publish_status()
    {
        auto values = statistics();
        values["gain"] = d_gain;
        pmt::pmt_t status = to_dict(values);
        if (d_failed)
            status = pmt::acons(MRIMCI_KEY("failure"), pmt::intern(failure()), status);
        message_port_pub(MRIMCI_KEY("status"), status);
    }

    //! The listeners end with this block, so they must hear of a failure before it does.
    int end_work()
    {
        publish_status();
        return WORK_DONE;
    }

    void start_device()
    {
        d_starting = true;
        attempt("failed to start", [this] {
            d_handlers.before_start();
            if (d_failed)
                return;
            d_device->start();
            d_handlers.after_start();
        });
        d_running = true;
        d_starting = false;
    }

    const device_traits d_traits;
    const double d_link_rate;
    hosted_block d_device;
    std::optional<rate_converter> d_converter;
    std::optional<frequency_shifter> d_shifter;
    std::atomic<bool> d_running{false}, d_failed{false};

private:
    device_handlers d_handlers;
    std::atomic<bool> d_starting{false};
    mutable std::mutex d_failure_mutex;
    std::string d_failure;
    std::atomic<double> d_calling_since{INFINITY}, d_gain{NAN};
};

} // namespace gr::mrimci
