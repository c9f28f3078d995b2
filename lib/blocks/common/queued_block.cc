// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/queued_block.h"

#include "blocks/common/host_clock.h"
#include "blocks/common/messages.h"
#include "support/planner_lock.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/fft/fft.h>

namespace gr::mrimci {
namespace {

constexpr long large_buffer = 1 << 18;

//! Runs when the library is loaded, before any block can plan a transform.
__attribute__((constructor)) void use_gnuradio_planner_lock()
{
    share_fft_planner_lock(gr::fft::planner::mutex());
}

} // namespace

uint64_t items_taken_from(gr::buffer& output)
{
    const gr::thread::scoped_lock lock(*output.mutex());
    uint64_t fewest = output.nitems_written();
    for (size_t reader = 0; reader < output.nreaders(); ++reader)
        fewest = std::min(fewest, output.reader(reader)->nitems_read());
    return fewest;
}

void queued_block::enlarge_buffers()
{
    // set_min_output_buffer() would print a line for each block.
    d_min_output_buffer.assign(output_signature()->max_streams(), large_buffer);
}

//! Buffers are sized for twice the decimation that a block claims before it starts.
void queued_block::enlarge_input_buffer()
{
    d_large_input = true;
    set_relative_rate(1, large_buffer / 2);
}

bool queued_block::stop()
{
    if (d_large_input)
        enlarge_input_buffer();
    return gr::block::stop();
}

bool queued_block::start()
{
    set_relative_rate(1, 1);
    set_tag_propagation_policy(TPP_DONT);
    // After a reconnection, the held item may be gone.
    if (detail()->ninputs() == 0 || nitems_read(0) != d_held_at || available() == 0)
        d_held = 0;
    return gr::block::start();
}

size_t queued_block::available() const
{
    size_t fewest = SIZE_MAX;
    for (int port = 0; port < detail()->ninputs(); ++port) {
        const auto reader = detail()->input(port);
        const gr::thread::scoped_lock lock(*reader->mutex());
        fewest = std::min<size_t>(fewest, reader->items_available());
    }
    return fewest;
}

bool queued_block::input_ends_at(size_t seen) const
{
    for (int port = 0; port < detail()->ninputs(); ++port) {
        const auto reader = detail()->input(port);
        const gr::thread::scoped_lock lock(*reader->mutex());
        if (reader->done() && static_cast<size_t>(reader->items_available()) == seen)
            return true;
    }
    return false;
}

void queued_block::forecast(int, gr_vector_int& required)
{
    const bool ended = input_ends_at(d_held);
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
    if (has_congested_listener()) {
        sleep_for(0.002);
        return 0;
    }
    d_outputs = &outputs;
    d_room = noutput_items;
    d_written = 0;
    const size_t offered =
        inputs.empty() ? 0 : *std::min_element(ninput_items.begin(), ninput_items.end());
    size_t seen = d_held;
    drain();
    d_unseen.resize(inputs.size());
    while (d_sent == d_size && (has_message_work() || seen < offered)) {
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
        const bool ended = input_ends_at(seen);
        if (ended)
            finish();
        else if (available() == seen)
            pause();
        drain();
        d_held = ended ? 0 : 1;
    } else {
        d_held = seen > 0 ? 1 : 0;
    }
    d_held_at = inputs.empty() ? 0 : nitems_read(0) + seen - d_held;
    consume_each(static_cast<int>(seen - d_held));

    if (d_written == 0 && d_sent == d_size && fills_pauses() && !finished() &&
        !input_ends_at(0))
        fill_pause();
    return static_cast<int>(d_written);
}

size_t queued_block::unread_output()
{
    const gr::buffer_sptr output = detail()->output(0);
    {
        // The scheduler sees that a reader is done only when the buffer is full.
        const gr::thread::scoped_lock lock(*output->mutex());
        if (output->done())
            return 0;
    }
    return nitems_written(0) - items_taken_from(*output);
}

//! The next frame must wait for every zero in the buffer, so that is kept nearly empty.
void queued_block::fill_pause()
{
    // About 1 ms at 1.92 Msample/s, and 8 ms at 250 ksample/s.
    constexpr size_t max_unread = 2048;
    // The wait is here, as the scheduler lets a source that makes nothing sleep for
    // 250 ms. It signals when samples are read, and when input or a message arrives.
    gr::tpb_detail& scheduler = detail()->d_tpb;
    while (unread_output() > max_unread / 2) {
        gr::thread::scoped_lock lock(scheduler.mutex);
        if (scheduler.input_changed)
            return;
        if (!scheduler.output_changed)
            scheduler.output_cond.timed_wait(lock, boost::posix_time::milliseconds(5));
        scheduler.output_changed = false;
    }
    d_written = std::min(d_room, max_unread - unread_output());
    for (void* output : *d_outputs)
        std::memset(output, 0, d_written * output_signature()->sizeof_stream_item(0));
}

} // namespace gr::mrimci
