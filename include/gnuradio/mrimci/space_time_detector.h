// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mrimci/api.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::mrimci {

/*!
 * Decides the bits of a space-time scheme by maximum likelihood, given the channel.
 *
 * Inputs, one complex vector per block each: y[receive antenna][slot] and
 * h[receive antenna][path], as from a mirror_channel.
 * Output: one bit per byte.
 */
class MRIMCI_API space_time_detector : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<space_time_detector>;

    /*!
     * \param scheme the encoder's
     * \param detector "ml", or "exhaustive" for the same decisions by trying every block
     */
    static sptr make(const std::string& scheme = "ciod-mbm1",
                     const std::string& detector = "ml");
};

} // namespace gr::mrimci
