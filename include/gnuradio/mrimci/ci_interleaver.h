// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * Trades imaginary parts between the carriers of each subblock, if the scheme does so
 * (Song et al., eq. 2).
 *
 * Input and output: complex carriers, subblock after subblock.
 * Tags: "packet_len" and "frame" are needed on a frame's first item, and passed on.
 */
class MRIMCI_API ci_interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ci_interleaver>;

    //! \param settings the same in every stage
    //! \param framed if false, it works on a bare stream, and needs no tags
    static sptr make(const link_settings& settings = {}, bool framed = true);
};

} // namespace gr::mrimci
