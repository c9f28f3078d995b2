// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/hosted_block.h"

#include "blocks/common/messages.h"
#include "blocks/common/ports.h"

namespace gr::mrimci {
namespace {

const pmt::pmt_t& event_port() { return MRIMCI_KEY("async_msgs"); }

struct mailbox : gr::block {
    mailbox() : gr::block("mailbox", no_streams(), no_streams())
    {
        message_port_register_in(event_port());
    }
};

} // namespace

hosted_block::hosted_block(gr::block_sptr block)
    : d_channels(block->input_signature()->min_streams() +
                 block->output_signature()->min_streams()),
      d_mailbox(gnuradio::make_block_sptr<mailbox>())
{
    host(std::move(block));
}

hosted_block::~hosted_block() { release(); }

void hosted_block::host(gr::block_sptr block)
{
    release();
    d_block = std::move(block);
    d_streams.emplace(d_block, max_items);
    if (d_block->has_msg_port(event_port()))
        d_block->message_port_sub(event_port(),
                                  pmt::cons(d_mailbox->alias_pmt(), event_port()));
}

void hosted_block::release()
{
    if (d_block && d_block->has_msg_port(event_port()))
        d_block->message_port_unsub(event_port(),
                                    pmt::cons(d_mailbox->alias_pmt(), event_port()));
    d_streams.reset();
    d_block.reset();
}

size_t hosted_block::read(gr_vector_void_star& outputs, size_t room,
                          std::vector<gr::tag_t>& tags)
{
    gr_vector_int no_counts;
    gr_vector_const_void_star no_inputs;
    const int count =
        d_block->general_work(static_cast<int>(room), no_counts, no_inputs, outputs);
    d_streams->take_tags(tags);
    return std::max(count, 0);
}

void hosted_block::tag(size_t ahead, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    gr::tag_t added;
    added.offset = d_streams->items_consumed() + ahead;
    added.key = key;
    added.value = value;
    d_streams->add_tag(added);
}

size_t hosted_block::write(gr_vector_const_void_star& inputs, size_t count)
{
    const uint64_t before = d_streams->items_consumed();
    gr_vector_int counts(d_channels, static_cast<int>(count));
    gr_vector_void_star no_outputs;
    d_block->general_work(counts[0], counts, inputs, no_outputs);
    d_streams->drop_tags_before(before);
    return d_streams->items_consumed() - before;
}

pmt::pmt_t hosted_block::next_event()
{
    return d_mailbox->delete_head_nowait(event_port());
}

} // namespace gr::mrimci
