// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/queued_block.h"

#include "blocks/common/host_clock.h"
#include "blocks/common/messages.h"
#include "support/planner_lock.h"

#include <gnuradio/fft/fft.h>

namespace gr::mrimci {
namespace {

//! Runs when the library is loaded, before any block can plan a transform.
__attribute__((constructor)) void use_gnuradio_planner_lock()
{
    share_fft_planner_lock(gr::fft::planner::mutex());
}

} // namespace

void queued_block::enlarge_buffers()
{
    // set_min_output_buffer() would print a line for each block.
    d_min_output_buffer.assign(output_signature()->max_streams(), large_buffer);
}

//! The last call before the buffers are made, in every run.
bool queued_block::check_topology(int, int)
{
    // A run overwrites the user's limit with the size that it took.
    for (size_t port = 0; port < d_sizes_taken.size(); ++port)
        if (d_max_output_buffer[port] == d_sizes_taken[port])
            d_max_output_buffer[port] = d_size_limits[port];
    d_size_limits = d_max_output_buffer;
    if (d_large_input)
        request_input_buffer(*this, max_output_buffer(0) > 0 ? max_output_buffer(0)
                                                             : large_buffer);
    return true;
}

bool queued_block::start()
{
    d_sizes_taken = d_max_output_buffer;
    d_size_limits.resize(d_sizes_taken.size(), -1);
    set_relative_rate(1, 1);
    set_tag_propagation_policy(TPP_DONT);
    // After a reconnection, the held item may be gone.
    if (items_waiting(*this) == 0 || nitems_read(0) != d_held_at)
        d_held = 0;
    if (is_paced())
        d_pacer.start(*this);
    return gr::block::start();
}

void queued_block::forecast(int, gr_vector_int& required)
{
    const bool ended = input_ends_after(*this, d_held);
    const bool busy =
        d_sent < d_size || has_message_work() || (ended ? d_held > 0 : fills_pauses());
    std::fill(required.begin(), required.end(), busy ? 0 : d_held + 1);
}

void queued_block::queue(size_t count)
{
    const auto signature = output_signature();
    d_queues.resize(signature->max_streams());
    if (d_sent == d_size)
        d_sent = d_size = 0;
    d_direct = d_size == 0 && d_outputs->size() == d_queues.size() &&
               count <= d_room - d_written;
    if (d_direct) {
        d_latest = std::exchange(d_written, d_written + count);
        return;
    }
    d_latest = d_size;
    d_size += count;
    for (size_t port = 0; port < d_queues.size(); ++port)
        room_for(d_queues[port],
                 d_size * signature->sizeof_stream_item(static_cast<int>(port)));
}

void queued_block::tag(const pmt::pmt_t& key, const pmt::pmt_t& value, size_t item)
{
    if (d_direct) {
        for (size_t port = 0; port < d_outputs->size(); ++port)
            add_item_tag(port, nitems_written(port) + d_latest + item, key, value);
        return;
    }
    gr::tag_t& added = d_tags.emplace_back();
    added.offset = d_latest + item;
    added.key = key;
    added.value = value;
}

void queued_block::drain()
{
    const gr_vector_void_star& outputs = *d_outputs;
    const size_t count =
        outputs.empty() ? d_size - d_sent : std::min(d_size - d_sent, d_room - d_written);
    for (size_t port = 0; count > 0 && port < outputs.size(); ++port) {
        const size_t item =
            output_signature()->sizeof_stream_item(static_cast<int>(port));
        std::memcpy(static_cast<char*>(outputs[port]) + d_written * item,
                    &d_queues[port][d_sent * item], count * item);
    }
    for (; !d_tags.empty() && d_tags.front().offset < d_sent + count;
         d_tags.pop_front()) {
        const gr::tag_t& next = d_tags.front();
        for (size_t port = 0; port < outputs.size(); ++port)
            add_item_tag(port, nitems_written(port) + d_written + next.offset - d_sent,
                         next.key, next.value);
    }
    d_sent += count;
    d_written += outputs.empty() ? 0 : count;
}

//! Message queues have no limit, so a slow listener must slow its sender down.
bool queued_block::has_congested_listener()
{
    const auto congested = [this](listener_list& list, const pmt::pmt_t& port) {
        const auto& all = list.of(*this, port);
        return std::any_of(all.begin(), all.end(), is_congested);
    };
    return congested(d_frame_listeners, MRIMCI_KEY("frames")) ||
           congested(d_pdu_listeners, MRIMCI_KEY("pdus"));
}

int queued_block::general_work(int noutput_items, gr_vector_int& ninput_items,
                               gr_vector_const_void_star& inputs,
                               gr_vector_void_star& outputs)
{
    try {
        return work_on(noutput_items, ninput_items, inputs, outputs);
    } catch (const fatal_error& error) {
        d_logger->error("stopped: {}", error.cause);
        return WORK_DONE;
    }
}

int queued_block::work_on(int noutput_items, const gr_vector_int& ninput_items,
                          const gr_vector_const_void_star& inputs,
                          gr_vector_void_star& outputs)
{
    // Once a sender of messages is done, the scheduler ends a block that gives nothing.
    const bool may_wait = !finished();
    if (may_wait && has_congested_listener()) {
        sleep_for(0.002);
        return 0;
    }
    // The rest of a packet never waits, as a radio may be sending its start.
    const size_t allowed = !may_wait || !is_paced() ? SIZE_MAX
                           : d_sent < d_size        ? 1
                                                    : d_pacer.wait_for_room(*this);
    if (allowed == 0)
        return 0;
    d_outputs = &outputs;
    d_room = noutput_items;
    d_written = 0;
    const size_t offered =
        inputs.empty() ? 0 : *std::min_element(ninput_items.begin(), ninput_items.end());
    size_t seen = d_held;
    drain();
    d_unseen.resize(inputs.size());
    while (d_sent == d_size && d_written < allowed &&
           (has_message_work() || seen < offered)) {
        for (size_t port = 0; port < inputs.size(); ++port)
            d_unseen[port] =
                static_cast<const char*>(inputs[port]) +
                seen * input_signature()->sizeof_stream_item(static_cast<int>(port));
        if (has_message_work())
            do_message_work();
        else
            seen += take(d_unseen, offered - seen, nitems_read(0) + seen);
        drain();
    }

    if (seen > 0 && d_sent == d_size) {
        const bool ended = input_ends_after(*this, seen);
        if (ended)
            finish();
        else if (items_waiting(*this) == seen)
            pause();
        drain();
        d_held = ended ? 0 : 1;
    } else {
        d_held = seen > 0 ? 1 : 0;
    }
    d_held_at = inputs.empty() ? 0 : nitems_read(0) + seen - d_held;
    consume_each(static_cast<int>(seen - d_held));

    if (d_written == 0 && d_sent == d_size && fills_pauses() && !finished() &&
        !input_ends_after(*this, 0))
        fill_pause();
    return static_cast<int>(d_written);
}

//! The next frame must wait for every zero in the buffer, so that is kept nearly empty.
void queued_block::fill_pause()
{
    // About 1 ms at 1.92 Msample/s, and 8 ms at 250 ksample/s.
    constexpr size_t max_unread = 2048;
    d_written = std::min(d_room, d_pacer.wait_for_room(*this, max_unread));
    for (void* output : *d_outputs)
        std::memset(output, 0, d_written * output_signature()->sizeof_stream_item(0));
}

} // namespace gr::mrimci
