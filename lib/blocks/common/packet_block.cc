// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/packet_block.h"

#include "blocks/common/host_clock.h"
#include "support/errors.h"
#include "support/numeric.h"

namespace gr::mrimci {
namespace {

//! The memory that a waiting PDU takes.
size_t weight_of(const pmt::pmt_t& pdu) { return pmt::length(pmt::cdr(pdu)) + 256; }

} // namespace

void packet_block::accept_payloads(size_t length, double longest_wait)
{
    d_longest_wait = longest_wait;
    d_untagged_length = length;
    listen(MRIMCI_KEY("pdus"), [this](const pmt::pmt_t& pdu) { add_pdu(pdu); });
}

void packet_block::add_pdu(const pmt::pmt_t& pdu)
{
    constexpr size_t max_bytes = size_t{1} << 30;
    check_pdu(pdu);
    drop_stale_pdus();
    if (d_pdu_bytes + weight_of(pdu) > max_bytes)
        reject("a PDU, as ", d_pdus.size(),
               " already wait and fill 1 GiB; send them more slowly");
    d_pdu_bytes += weight_of(pdu);
    d_pdus.push_back({pdu, host_time()});
    d_next_arrived = d_pdus.front().arrived;
}

packet_block::waiting_pdu packet_block::take_pdu()
{
    waiting_pdu first = std::move(d_pdus.front());
    d_pdus.pop_front();
    d_pdu_bytes -= weight_of(first.pdu);
    d_next_arrived = d_pdus.empty() ? INFINITY : d_pdus.front().arrived;
    return first;
}

void packet_block::drop_stale_pdus()
{
    while (!d_pdus.empty() && host_time() - d_pdus.front().arrived > d_longest_wait) {
        take_pdu();
        drop(text("a PDU that waited longer than max_backlog=", d_longest_wait,
                  " s; the link carries less than is offered"));
    }
}

bool packet_block::has_message_work()
{
    // The scheduler may pass on that a sender is done before its last PDU.
    if (d_untagged_length > 0 && d_pdus.empty())
        while (const pmt::pmt_t pdu = delete_head_nowait(MRIMCI_KEY("pdus")))
            guarded([&] { add_pdu(pdu); });
    return !d_pdus.empty();
}

void packet_block::do_message_work()
{
    drop_stale_pdus();
    if (d_pdus.empty())
        return;
    const waiting_pdu next = take_pdu();
    size_t size = 0;
    const uint8_t* bytes = pmt::u8vector_elements(pmt::cdr(next.pdu), size);
    guarded([&] {
        process({{bytes, nullptr}, size, entries(pmt::car(next.pdu)), next.arrived});
    });
}

void packet_block::queue_packet(size_t size, const entries& meta)
{
    queue(size);
    tag(length_key(), pmt::from_long(static_cast<long>(size)));
    for (const auto& [key, value] : meta.pairs())
        if (key != length_key())
            tag(key, value);
}

std::optional<size_t> packet_block::packet_length(const entries& tags) const
{
    constexpr int64_t longest = 1 << 26;
    return tags.integer(length_key(), 1, longest);
}

void packet_block::begin(const std::vector<gr::tag_t>& tags, uint64_t offset)
{
    d_meta = {};
    for (const auto& found : tags)
        if (found.offset == offset)
            d_meta.add(found.key, found.value);
    d_have = 0;
    d_wanted = SIZE_MAX;
    d_state = skipped;
    guarded([&] {
        const auto length = packet_length(d_meta);
        // In a tagged stream they are the rest of a packet whose start was lost.
        d_seen_tags = d_seen_tags || length.has_value();
        if (!length && (d_untagged_length == 0 || d_seen_tags))
            reject("items without a packet_len tag; allowed: ",
                   d_seen_tags ? "tags on every packet"
                               : "the output of the stage before");
        d_wanted = length.value_or(d_untagged_length);
        d_state = length ? tagged : untagged;
    });
}

size_t packet_block::take(const gr_vector_const_void_star& inputs, size_t count,
                          uint64_t offset)
{
    // After a new start, the packet that was begun will never end.
    if (d_state == none || offset == 0) {
        get_tags_in_range(d_tags, 0, offset, offset + 1);
        begin(d_tags, offset);
    }
    count = std::min(count, d_wanted - d_have);

    // A length tag always starts a packet, so a wrong length spoils only its own.
    get_tags_in_range(d_tags, 0, offset + (d_have == 0 ? 1 : 0), offset + count,
                      length_key());
    for (const auto& found : d_tags)
        count = std::min<size_t>(count, found.offset - offset);

    packet whole{{}, d_have + count, d_meta};
    for (size_t port = 0; d_state != skipped && port < inputs.size(); ++port) {
        whole.inputs[port] = inputs[port];
        if (count == d_wanted)
            continue;
        const size_t item = input_signature()->sizeof_stream_item(static_cast<int>(port));
        std::memcpy(room_for(d_items[port], (whole.size + 1) * item) + d_have * item,
                    inputs[port], count * item);
        whole.inputs[port] = d_items[port].data();
    }
    d_have += count;
    if (d_have == d_wanted) {
        d_state = none;
        guarded([&] { process(whole); });
    } else if (!d_tags.empty()) {
        finish();
    }
    return count;
}

void packet_block::finish()
{
    if (d_state == untagged)
        guarded([&] { process({{d_items[0].data(), nullptr}, d_have, d_meta}); });
    if (d_state == tagged)
        drop(text("a packet that ended after ", d_have, " of its ", d_wanted, " items"));
    d_state = none;
}

} // namespace gr::mrimci
