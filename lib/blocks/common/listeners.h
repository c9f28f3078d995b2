// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that are connected to a message output.
#pragma once

#include <gnuradio/basic_block.h>

#include <vector>

namespace gr::mrimci {

class listener_list
{
public:
    struct listener {
        std::weak_ptr<gr::basic_block> block;
        pmt::pmt_t port;
    };

    //! Looks them up again only if the connections have changed.
    const std::vector<listener>& of(gr::basic_block& sender, const pmt::pmt_t& port);

private:
    pmt::pmt_t d_subscribers;
    std::vector<listener> d_listeners;
};

//! Whether so many messages wait for it that its sender should pause.
bool is_congested(const listener_list::listener& one);

} // namespace gr::mrimci
