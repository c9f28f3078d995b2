// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/listeners.h"

#include "blocks/common/scheduler_internals.h"

#include <gnuradio/block_registry.h>

namespace gr::mrimci {

const std::vector<listener_list::listener>& listener_list::of(gr::basic_block& sender,
                                                              const pmt::pmt_t& port)
{
    const pmt::pmt_t subscribers = sender.message_subscribers(port);
    if (subscribers == d_subscribers)
        return d_listeners;
    d_subscribers = subscribers;
    d_listeners.clear();
    for (pmt::pmt_t rest = subscribers; pmt::is_pair(rest); rest = pmt::cdr(rest))
        d_listeners.push_back(
            {global_block_registry.block_lookup(pmt::caar(rest)), pmt::cdar(rest)});
    return d_listeners;
}

bool is_congested(const listener_list::listener& one)
{
    // The reports of 256 frames of 1000 bytes take about 12 MB.
    constexpr size_t max_messages = 256;
    const auto block = std::dynamic_pointer_cast<gr::block>(one.block.lock());
    // The scheduler itself limits a queue that has no handler.
    if (!block || block->nmsgs(one.port) <= max_messages ||
        block->empty_handled_p(one.port))
        return false;
    return is_running(*block);
}

} // namespace gr::mrimci
