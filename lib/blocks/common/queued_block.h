// SPDX-License-Identifier: GPL-3.0-or-later
// A block that makes whole frames, whatever the size of GNU Radio's buffers.
#pragma once

#include "blocks/common/guarded_block.h"
#include "blocks/common/listeners.h"
#include "blocks/common/output_pacer.h"

#include <deque>

namespace gr::mrimci {

//! Ends a block, and with it the flowgraph. It is no std::exception, as those only drop
//! one packet.
struct fatal_error {
    std::string cause;
};

/*!
 * Output waits in a queue until there is room for it. The last input item is consumed
 * only at the stream's end, since the scheduler would otherwise stop a sink without
 * one more call in which to finish.
 */
class queued_block : public guarded_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;
    bool check_topology(int inputs, int outputs) override;
    bool start() override;

protected:
    //! Takes 1 to `count` items of every input, the first of which is number `offset`.
    virtual size_t take(const gr_vector_const_void_star& inputs, size_t count,
                        uint64_t offset) = 0;
    //! No more input is there for now.
    virtual void pause() {}
    //! No more input will come.
    virtual void finish() {}

    //! Whether do_message_work() has something to queue without any stream input.
    virtual bool has_message_work() { return false; }
    virtual void do_message_work() {}
    //! Whether to write zeros when there is nothing else.
    virtual bool fills_pauses() const { return false; }
    //! Whether to begin no further packet while its reader is far behind.
    virtual bool is_paced() const { return false; }

    void enlarge_buffers();
    //! The same for the buffer of whichever block comes before. This block's own
    //! largest output buffer, if the user has set one, limits it.
    void enlarge_input_buffer() { d_large_input = true; }

    //! Appends items to every output. They stay where they are until the next call.
    void queue(size_t count);
    template <class T>
    T* queued(size_t port = 0)
    {
        return d_direct ? static_cast<T*>((*d_outputs)[port]) + d_latest
                        : reinterpret_cast<T*>(d_queues[port].data()) + d_latest;
    }
    //! The number that the next queued item will have in the output stream.
    uint64_t queued_end() { return nitems_written(0) + d_written + d_size - d_sent; }
    //! Tags one of the items that queue() appended last.
    void tag(const pmt::pmt_t& key, const pmt::pmt_t& value, size_t item = 0);

private:
    int work_on(int noutput_items, const gr_vector_int& ninput_items,
                const gr_vector_const_void_star& inputs, gr_vector_void_star& outputs);
    void drain();
    void fill_pause();
    bool has_congested_listener();

    // In one call of general_work().
    const gr_vector_void_star* d_outputs = nullptr;
    size_t d_room = 0, d_written = 0;
    size_t d_latest = 0;
    bool d_direct = false; //!< the latest items fitted the output, and skipped the queue

    std::vector<std::vector<char>> d_queues;
    size_t d_sent = 0, d_size = 0;
    std::deque<gr::tag_t> d_tags; //!< offsets count from the start of the queues
    bool d_large_input = false;
    std::vector<long> d_size_limits, d_sizes_taken; //!< of the output buffers
    output_pacer d_pacer;
    size_t d_held = 0;
    uint64_t d_held_at = 0;
    gr_vector_const_void_star d_unseen;
    listener_list d_frame_listeners, d_pdu_listeners;
};

} // namespace gr::mrimci
