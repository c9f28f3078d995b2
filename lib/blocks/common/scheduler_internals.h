// SPDX-License-Identifier: GPL-3.0-or-later
// All that this module needs of GNU Radio's scheduler beyond a block's own interface.
// tests/blocks/qa_scheduler.cc checks that GNU Radio still behaves as assumed here.
#pragma once

#include <gnuradio/block.h>

namespace gr::mrimci {

/*!
 * How far the readers of a block's first output have come. For any thread.
 * A block is told only of the room in its buffer, and at most of half of that.
 */
class output_view
{
public:
    output_view() = default;
    //! For a block that has started.
    explicit output_view(const gr::block& block);

    bool same_buffer(const output_view& other) const;
    //! By the slowest reader. The largest number once the buffer or a reader has gone.
    uint64_t items_taken() const;
    //! The most items that any reader has declared to need at once.
    size_t items_needed() const;

private:
    std::weak_ptr<gr::buffer> d_buffer;
};

//! The items that wait on all of a running block's inputs.
size_t items_waiting(const gr::block& block);

//! Whether one of its inputs ends after exactly that many. The scheduler stops a block at
//! the end of its input, without a call in which it could finish.
bool input_ends_after(const gr::block& block, size_t items);

//! Whether a block is in a running flowgraph, and has not ended. One that has will never
//! empty its message queues.
bool is_running(const gr::block& block);

// A source that returns no items is put to sleep for 250 ms, and any other block is
// called again at once. So a block that holds its output back must wait inside its work,
// on the scheduler's own signals. Both return whether input or a message has come.

//! Ends early if items of its output were read.
bool wait_for_reader(const gr::block& block, double seconds);
//! Ends early if input or a message comes.
bool wait_for_input(const gr::block& block, double seconds);

/*!
 * Asks for a buffer of that many items before a block, until its start() sets its true
 * rate. There is no call for this, but buffers hold twice their reader's decimation.
 * With the usual buffer, a receiver needs about a quarter more time.
 */
void request_input_buffer(gr::block& block, uint64_t items);

/*!
 * Gives a source or a sink the streams that a flowgraph would, so that another block can
 * call its work function. They carry only tags and counts. The scheduler hangs if a
 * block's start() throws and aborts if its stop() does, as those of an unplugged radio
 * do, and no public call runs a block without the scheduler.
 */
class detached_streams
{
public:
    //! \param max_items of one call
    detached_streams(const gr::block_sptr& block, size_t max_items);

    // Of a sink's first input.
    uint64_t items_consumed() const;
    void add_tag(const gr::tag_t& tag);
    void drop_tags_before(uint64_t item);
    //! Those that a source has put on its first output.
    void take_tags(std::vector<gr::tag_t>& tags);

private:
    gr::block_detail_sptr d_detail;
    gr::buffer_reader_sptr d_reader;
    long d_block_id;
};

} // namespace gr::mrimci
