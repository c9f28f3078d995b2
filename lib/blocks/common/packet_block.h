// SPDX-License-Identifier: GPL-3.0-or-later
// A block that works on whole tagged packets, of any length.
#pragma once

#include "blocks/common/messages.h"
#include "blocks/common/queued_block.h"

namespace gr::mrimci {

struct packet {
    std::array<const void*, 2> inputs;
    size_t size;
    //! The tags on its first item, or a PDU's dictionary.
    const entries& meta;
    //! When a PDU arrived, by host_time(). A stream's packets have none.
    std::optional<double> arrived = std::nullopt;

    template <class T>
    const T* items(size_t port = 0) const
    {
        return static_cast<const T*>(inputs[port]);
    }
};

class packet_block : public queued_block
{
protected:
    //! May throw, to have the packet counted and dropped.
    virtual void process(const packet& in) = 0;

    /*!
     * Also takes PDUs, and cuts a stream of bytes with no tags into packets of `length`.
     * \param longest_wait seconds after which a waiting PDU is dropped
     */
    void accept_payloads(size_t length, double longest_wait = INFINITY);
    //! Of the packet that starts with these tags; none if they do not tell. May throw.
    virtual std::optional<size_t> packet_length(const entries& tags) const;
    //! When the PDU that is next in line arrived; infinite if none waits. For any thread.
    double next_pdu_arrived() const { return d_next_arrived; }

    //! Appends a packet to every output, tagged with its length and with `meta`.
    void queue_packet(size_t size, const entries& meta);

    size_t take(const gr_vector_const_void_star& inputs, size_t count,
                uint64_t offset) override;
    void finish() override;
    bool has_message_work() override;
    void do_message_work() override;

private:
    void begin(const std::vector<gr::tag_t>& tags, uint64_t offset);
    struct waiting_pdu {
        pmt::pmt_t pdu;
        double arrived;
    };

    void add_pdu(const pmt::pmt_t& pdu);
    waiting_pdu take_pdu();
    void drop_stale_pdus();

    size_t d_untagged_length = 0;
    bool d_seen_tags = false;
    std::deque<waiting_pdu> d_pdus;
    std::atomic<double> d_next_arrived{INFINITY};
    double d_longest_wait = INFINITY;
    size_t d_pdu_bytes = 0;

    enum { none, tagged, untagged, skipped } d_state = none;
    size_t d_wanted = 0, d_have = 0;
    entries d_meta;
    std::array<std::vector<char>, 2> d_items;
    std::vector<gr::tag_t> d_tags;
};

} // namespace gr::mrimci
