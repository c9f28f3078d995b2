// SPDX-License-Identifier: GPL-3.0-or-later
// A block from PDUs to PDUs that also acts when a time has come.
#pragma once

#include "blocks/common/guarded_block.h"
#include "blocks/common/host_clock.h"
#include "blocks/common/messages.h"

#include <condition_variable>
#include <mutex>

namespace gr::mrimci {

//! Both its ports are called "pdus". The virtual functions run under the lock.
class timed_pdu_block : public guarded_block
{
public:
    bool start() override
    {
        stop_timer();
        d_stopping = false;
        d_timer = std::thread([this] { keep_time(); });
        return true;
    }

    bool stop() override
    {
        stop_timer();
        return true;
    }

protected:
    using payloads = std::vector<std::vector<uint8_t>>;

    //! \param meta the dictionary of every PDU that leaves
    explicit timed_pdu_block(pmt::pmt_t meta) : d_meta(std::move(meta))
    {
        message_port_register_out(MRIMCI_KEY("pdus"));
        listen(MRIMCI_KEY("pdus"), [this](const pmt::pmt_t& pdu) { handle(pdu); });
        // The scheduler may pass on that a sender is done before its last PDU.
        set_msg_handler(MRIMCI_KEY("system"), [this](const pmt::pmt_t& message) {
            while (const pmt::pmt_t pdu = delete_head_nowait(MRIMCI_KEY("pdus")))
                guarded([&] { handle(pdu); });
            const auto held = lock();
            publish(at_end(host_time()));
            system_handler(message);
        });
    }

    virtual payloads on_pdu(const pmt::pmt_t& pdu, double now) = 0;
    virtual payloads on_time(double now) = 0;
    virtual payloads at_end(double now) = 0;
    //! When on_time() is next needed.
    virtual double due() const = 0;

    std::unique_lock<std::mutex> lock() const { return std::unique_lock(d_mutex); }

    //! For the derived block's destructor, as the timer calls into that block.
    void stop_timer()
    {
        {
            const auto held = lock();
            d_stopping = true;
        }
        d_changed.notify_all();
        if (d_timer.joinable())
            d_timer.join();
    }

private:
    void handle(const pmt::pmt_t& pdu)
    {
        check_pdu(pdu);
        const auto held = lock();
        publish(on_pdu(pdu, host_time()));
        d_changed.notify_all();
    }

    void keep_time()
    {
        constexpr double longest_wait = 10;
        for (auto held = lock(); !d_stopping;) {
            publish(on_time(host_time()));
            d_changed.wait_for(held, std::chrono::duration<double>(std::clamp(
                                         due() - host_time(), 0.0, longest_wait)));
        }
    }

    void publish(const payloads& all)
    {
        for (const auto& bytes : all)
            message_port_pub(MRIMCI_KEY("pdus"),
                             pmt::cons(d_meta, pmt::init_u8vector(bytes.size(), bytes)));
    }

    const pmt::pmt_t d_meta;
    mutable std::mutex d_mutex;
    std::condition_variable d_changed;
    std::thread d_timer;
    bool d_stopping = false;
};

} // namespace gr::mrimci
