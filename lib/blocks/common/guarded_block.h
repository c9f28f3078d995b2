// SPDX-License-Identifier: GPL-3.0-or-later
// A block that drops bad input with a warning, and goes on.
#pragma once

#include <gnuradio/block.h>

#include <atomic>

namespace gr::mrimci {

class guarded_block : virtual public gr::block
{
protected:
    template <class Action>
    void guarded(Action action)
    {
        try {
            action();
        } catch (const std::exception& error) {
            drop(error.what());
        }
    }

    //! Adds a message input.
    template <class Handler>
    void listen(const pmt::pmt_t& port, Handler handler)
    {
        message_port_register_in(port);
        set_msg_handler(port, [this, handler](const pmt::pmt_t& message) {
            guarded([&] { handler(message); });
        });
    }

    //! Messages are worth building only if someone gets them.
    bool has_listeners(const pmt::pmt_t& port)
    {
        return !pmt::is_null(message_subscribers(port));
    }

    void drop(const std::string& cause)
    {
        constexpr uint64_t max_warnings = 20;
        const uint64_t count = ++d_dropped;
        if (count <= max_warnings)
            d_logger->warn("dropped: {}{}", cause,
                           count == max_warnings ? " (further drops are only counted)"
                                                 : "");
    }

    uint64_t dropped() const { return d_dropped; }

private:
    std::atomic<uint64_t> d_dropped{0};
};

} // namespace gr::mrimci
