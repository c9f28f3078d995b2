// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mrimci/api.h>
#include <gnuradio/sync_decimator.h>

namespace gr::mrimci {

/*!
 * Emulates RF mirrors and flat Rayleigh fading, with new gains for each block.
 *
 * Inputs: those that a space_time_encoder of the same scheme gives.
 * Outputs, one complex vector per block each: the received y[receive antenna][slot], and
 * the gains h[receive antenna][path].
 */
class MRIMCI_API mirror_channel : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<mirror_channel>;

    /*!
     * \param scheme a space-time scheme, whose key nr sets the receive antennas
     * \param snr_db at each receive antenna
     * \param seed of the gains and the noise
     */
    static sptr make(const std::string& scheme = "ciod-mbm1", double snr_db = 20,
                     int64_t seed = 0);

    //! Takes effect at once.
    virtual void set_snr_db(double snr_db) = 0;
};

} // namespace gr::mrimci
