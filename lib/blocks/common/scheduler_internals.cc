// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/scheduler_internals.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <cmath>

namespace gr::mrimci {
namespace {

boost::posix_time::microseconds duration_of(double seconds)
{
    return boost::posix_time::microseconds(std::lround(1e6 * std::max(0.0, seconds)) + 1);
}

} // namespace

output_view::output_view(const gr::block& block) : d_buffer(block.detail()->output(0)) {}

bool output_view::same_buffer(const output_view& other) const
{
    return d_buffer.lock() == other.d_buffer.lock();
}

uint64_t output_view::items_taken() const
{
    const gr::buffer_sptr buffer = d_buffer.lock();
    if (!buffer)
        return UINT64_MAX;
    const gr::thread::scoped_lock lock(*buffer->mutex());
    // The scheduler sees that a reader is done only when the buffer is full.
    if (buffer->done())
        return UINT64_MAX;
    uint64_t taken = buffer->nitems_written();
    for (size_t reader = 0; reader < buffer->nreaders(); ++reader)
        taken = std::min(taken, buffer->reader(reader)->nitems_read());
    return taken;
}

size_t output_view::items_needed() const
{
    double needed = 0;
    const gr::buffer_sptr buffer = d_buffer.lock();
    for (size_t i = 0; buffer && i < buffer->nreaders(); ++i) {
        const gr::block_sptr reader = buffer->reader(i)->link();
        needed = std::max(needed, reader->output_multiple() / reader->relative_rate() +
                                      reader->history());
    }
    return static_cast<size_t>(std::min(needed, 1e9));
}

size_t items_waiting(const gr::block& block)
{
    size_t waiting = SIZE_MAX;
    for (int port = 0; port < block.detail()->ninputs(); ++port) {
        const auto reader = block.detail()->input(port);
        const gr::thread::scoped_lock lock(*reader->mutex());
        waiting = std::min<size_t>(waiting, reader->items_available());
    }
    return block.detail()->ninputs() ? waiting : 0;
}

bool input_ends_after(const gr::block& block, size_t items)
{
    for (int port = 0; port < block.detail()->ninputs(); ++port) {
        const auto reader = block.detail()->input(port);
        const gr::thread::scoped_lock lock(*reader->mutex());
        if (reader->done() && static_cast<size_t>(reader->items_available()) == items)
            return true;
    }
    return false;
}

bool is_running(const gr::block& block)
{
    const gr::block_detail_sptr detail = block.detail();
    return detail && !detail->done();
}

bool wait_for_reader(const gr::block& block, double seconds)
{
    gr::tpb_detail& thread = block.detail()->d_tpb;
    gr::thread::scoped_lock lock(thread.mutex);
    if (!thread.input_changed && !thread.output_changed)
        thread.output_cond.timed_wait(lock, duration_of(seconds));
    thread.output_changed = false;
    return thread.input_changed;
}

bool wait_for_input(const gr::block& block, double seconds)
{
    gr::tpb_detail& thread = block.detail()->d_tpb;
    gr::thread::scoped_lock lock(thread.mutex);
    return thread.input_cond.timed_wait(lock, duration_of(seconds),
                                        [&] { return thread.input_changed; });
}

void request_input_buffer(gr::block& block, uint64_t items)
{
    // The buffer also gets room for the block's history.
    block.set_relative_rate(1, std::max<uint64_t>(items / 2, 2) - 1);
}

detached_streams::detached_streams(const gr::block_sptr& block, size_t max_items)
    : d_block_id(block->unique_id())
{
    const int inputs = block->input_signature()->min_streams();
    const int outputs = block->output_signature()->min_streams();
    d_detail = gr::make_block_detail(inputs, outputs);
    for (int channel = inputs + outputs; channel-- > 0;) {
        const auto buffer =
            gr::make_buffer(static_cast<int>(2 * max_items), 1, 1, 1, block, block);
        d_reader = gr::buffer_add_reader(buffer, 0, block);
        if (inputs > 0)
            d_detail->set_input(channel, d_reader);
        else
            d_detail->set_output(channel, buffer);
    }
    block->set_detail(d_detail);
}

uint64_t detached_streams::items_consumed() const { return d_reader->nitems_read(); }

void detached_streams::add_tag(const gr::tag_t& tag)
{
    d_reader->buffer()->add_item_tag(tag);
}

void detached_streams::drop_tags_before(uint64_t item)
{
    d_reader->buffer()->prune_tags(item);
}

void detached_streams::take_tags(std::vector<gr::tag_t>& tags)
{
    // Nothing is produced into these buffers, so every tag lies at item 0.
    d_reader->get_tags_in_range(tags, 0, 1, d_block_id);
    for (int port = 0; !tags.empty() && port < d_detail->noutputs(); ++port)
        d_detail->output(port)->prune_tags(UINT64_MAX);
}

} // namespace gr::mrimci
