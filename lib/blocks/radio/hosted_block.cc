// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/hosted_block.h"

#include "blocks/common/messages.h"
#include "blocks/common/ports.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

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

hosted_block::hosted_block(gr::block_sptr block) : d_block(std::move(block))
{
    const int inputs = d_block->input_signature()->min_streams();
    const int outputs = d_block->output_signature()->min_streams();
    d_channels = inputs + outputs;
    const auto detail = gr::make_block_detail(inputs, outputs);
    for (size_t channel = d_channels; channel-- > 0;) {
        const auto buffer = gr::make_buffer(2 * max_items, 1, 1, 1, d_block, d_block);
        d_reader = gr::buffer_add_reader(buffer, 0, d_block);
        if (inputs > 0)
            detail->set_input(channel, d_reader);
        else
            detail->set_output(channel, buffer);
    }
    d_block->set_detail(detail);
    if (inputs > 0 && d_block->has_msg_port(event_port())) {
        d_mailbox = gnuradio::make_block_sptr<mailbox>();
        d_block->message_port_sub(event_port(),
                                  pmt::cons(d_mailbox->alias_pmt(), event_port()));
    }
}

hosted_block::~hosted_block()
{
    if (d_mailbox)
        d_block->message_port_unsub(event_port(),
                                    pmt::cons(d_mailbox->alias_pmt(), event_port()));
}

size_t hosted_block::read(gr_vector_void_star& outputs, size_t room,
                          std::vector<gr::tag_t>& tags)
{
    gr_vector_int no_counts;
    gr_vector_const_void_star no_inputs;
    const int count =
        d_block->general_work(static_cast<int>(room), no_counts, no_inputs, outputs);
    // Nothing is produced into its buffers, so every tag lies at item 0.
    d_reader->get_tags_in_range(tags, 0, 1, d_block->unique_id());
    for (size_t channel = 0; !tags.empty() && channel < d_channels; ++channel)
        d_block->detail()->output(channel)->prune_tags(UINT64_MAX);
    return std::max(count, 0);
}

void hosted_block::tag(size_t ahead, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    gr::tag_t added;
    added.offset = d_reader->nitems_read() + ahead;
    added.key = key;
    added.value = value;
    d_reader->buffer()->add_item_tag(added);
}

size_t hosted_block::write(gr_vector_const_void_star& inputs, size_t count)
{
    const uint64_t before = d_reader->nitems_read();
    gr_vector_int counts(d_channels, static_cast<int>(count));
    gr_vector_void_star no_outputs;
    d_block->general_work(counts[0], counts, inputs, no_outputs);
    d_reader->buffer()->prune_tags(before);
    return d_reader->nitems_read() - before;
}

pmt::pmt_t hosted_block::next_event()
{
    return d_mailbox ? d_mailbox->delete_head_nowait(event_port()) : nullptr;
}

} // namespace gr::mrimci
