// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

namespace gr::mrimci {

/*!
 * Maps bits to the blocks of a space-time scheme (Yildirim et al.).
 *
 * Input: one bit per byte. It needs no tags.
 * Outputs, one item per time slot each: a complex stream for each transmit antenna, and
 * last a stream of bytes with the state of the mirrors.
 */
class MRIMCI_API space_time_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<space_time_encoder>;

    //! \param scheme such as "ciod-mbm1:nt=4,nrf=1,M=4"; docs/schemes.md lists them all
    static sptr make(const std::string& scheme = "ciod-mbm1");
};

} // namespace gr::mrimci
