// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a driver's block inside another block, in place of the scheduler.
#pragma once

#include "blocks/common/scheduler_internals.h"

#include <optional>

namespace gr::mrimci {

/*!
 * Called from here, the block of a radio that is unplugged throws to its host.
 * The block must be a source or a sink of complex samples, and be in no flowgraph.
 */
class hosted_block
{
public:
    //! The most items of one call to write().
    static constexpr size_t max_items = 1 << 14;

    explicit hosted_block(gr::block_sptr block);
    ~hosted_block();
    hosted_block(const hosted_block&) = delete;
    hosted_block& operator=(const hosted_block&) = delete;

    //! In place of the last one, which it must resemble.
    void host(gr::block_sptr block);
    void release();

    explicit operator bool() const { return d_block != nullptr; }
    gr::block* operator->() const { return d_block.get(); }
    size_t channels() const { return d_channels; }

    //! Asks a source for samples, and gives the tags of the first.
    size_t read(gr_vector_void_star& outputs, size_t room, std::vector<gr::tag_t>& tags);

    //! Tags the item that a sink will get `ahead` items after the next.
    void tag(size_t ahead, const pmt::pmt_t& key, const pmt::pmt_t& value);
    //! Offers samples to a sink. Returns how many it took.
    size_t write(gr_vector_const_void_star& inputs, size_t count);

    //! The next message from a sink's port async_msgs, or null. For any thread.
    pmt::pmt_t next_event();

private:
    const size_t d_channels;
    gr::block_sptr d_block;
    std::optional<detached_streams> d_streams;
    const gr::block_sptr d_mailbox;
};

} // namespace gr::mrimci
