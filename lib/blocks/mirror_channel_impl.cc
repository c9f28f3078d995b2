// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/mirror_channel.h>

#include "blocks/common/space_time_ports.h"
#include "simulation/mirror_fading.h"
#include "support/errors.h"
#include <atomic>

namespace gr::mrimci {
namespace {

class mirror_channel_impl : public mirror_channel
{
public:
    mirror_channel_impl(const space_time_scheme& scheme, double snr_db, int64_t seed)
        : gr::sync_decimator("mirror_channel", antennas_and_state(scheme),
                             samples_and_gains(scheme), scheme.slots()),
          d_scheme(scheme), d_random(seed),
          d_signals(static_cast<size_t>(scheme.slots()) * scheme.antennas())
    {
        mirror_channel_impl::set_snr_db(snr_db);
    }

    void set_snr_db(double snr_db) override
    {
        d_noise_var = from_db(-in_range("snr_db", snr_db, -100, 300));
    }

    int work(int noutput_items, gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const size_t antennas = d_scheme.antennas();
        const size_t slots = d_scheme.slots();
        const size_t receivers = d_scheme.receive_antennas();
        // One block at a time, so that a seed gives the same channel for any chunking.
        for (size_t block = 0; block < static_cast<size_t>(noutput_items); ++block) {
            for (size_t i = 0; i < d_signals.size(); ++i)
                d_signals[i] = static_cast<const cfloat*>(
                    inputs[i % antennas])[block * slots + i / antennas];
            pass_mirror_channel(
                d_scheme, d_signals.data(),
                static_cast<const uint8_t*>(inputs[antennas]) + block * slots, 1,
                d_noise_var, d_random,
                static_cast<cfloat*>(outputs[0]) + block * receivers * slots,
                static_cast<cfloat*>(outputs[1]) + block * receivers * d_scheme.paths());
        }
        return noutput_items;
    }

private:
    space_time_scheme d_scheme;
    random_source d_random;
    std::vector<cfloat> d_signals;
    std::atomic<double> d_noise_var{0};
};

} // namespace

mirror_channel::sptr mirror_channel::make(const std::string& scheme, double snr_db,
                                          int64_t seed)
{
    return gnuradio::make_block_sptr<mirror_channel_impl>(space_time_scheme(scheme),
                                                          snr_db, seed);
}

} // namespace gr::mrimci
