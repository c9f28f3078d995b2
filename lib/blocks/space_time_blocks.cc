// SPDX-License-Identifier: GPL-3.0-or-later
// The three blocks of a space-time loopback.

#include <gnuradio/mrimci/mirror_channel.h>
#include <gnuradio/mrimci/space_time_detector.h>
#include <gnuradio/mrimci/space_time_encoder.h>

#include "blocks/ports.h"
#include "simulation/mirror_fading.h"
#include "support/errors.h"

#include <atomic>

namespace gr::mrimci {
namespace {

gr::io_signature::sptr antennas_and_state(const space_time_scheme& scheme)
{
    std::vector<int> sizes(scheme.antennas(), sizeof(cfloat));
    sizes.push_back(1);
    return gr::io_signature::makev(scheme.antennas() + 1, scheme.antennas() + 1, sizes);
}

gr::io_signature::sptr samples_and_gains(const space_time_scheme& scheme)
{
    const int bytes = scheme.receive_antennas() * static_cast<int>(sizeof(cfloat));
    return gr::io_signature::makev(2, 2,
                                   {bytes * scheme.slots(), bytes * scheme.paths()});
}

class space_time_encoder_impl : public space_time_encoder
{
public:
    explicit space_time_encoder_impl(const space_time_scheme& scheme)
        : gr::block("space_time_encoder", streams<uint8_t>(), antennas_and_state(scheme)),
          d_scheme(scheme)
    {
        set_output_multiple(scheme.slots());
        set_relative_rate(scheme.slots(), scheme.bits_per_block());
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = noutput_items / d_scheme.slots() * d_scheme.bits_per_block();
    }

    int general_work(int noutput_items, gr_vector_int&, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const size_t antennas = d_scheme.antennas();
        const size_t blocks = noutput_items / d_scheme.slots();
        const auto* in = static_cast<const uint8_t*>(inputs[0]);
        // As in GNU Radio's own blocks, the lowest bit of a byte is the bit.
        d_bits.resize(blocks * d_scheme.bits_per_block());
        std::transform(in, in + d_bits.size(), d_bits.begin(),
                       [](uint8_t byte) { return byte & 1; });
        d_scheme.encode(d_bits.data(), blocks,
                        room_for(d_signals, noutput_items * antennas),
                        static_cast<uint8_t*>(outputs[antennas]));
        for (size_t antenna = 0; antenna < antennas; ++antenna)
            for (int slot = 0; slot < noutput_items; ++slot)
                static_cast<cfloat*>(outputs[antenna])[slot] =
                    d_signals[slot * antennas + antenna];
        consume_each(static_cast<int>(d_bits.size()));
        return noutput_items;
    }

private:
    space_time_scheme d_scheme;
    std::vector<uint8_t> d_bits;
    std::vector<cfloat> d_signals;
};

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

class space_time_detector_impl : public space_time_detector
{
public:
    space_time_detector_impl(const space_time_scheme& scheme, std::string detector)
        : gr::sync_interpolator("space_time_detector", samples_and_gains(scheme),
                                streams<uint8_t>(), scheme.bits_per_block()),
          d_scheme(scheme), d_detector(std::move(detector))
    {
        d_scheme.detect(nullptr, nullptr, 0, nullptr, d_detector);
    }

    int work(int noutput_items, gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        d_scheme.detect(static_cast<const cfloat*>(inputs[0]),
                        static_cast<const cfloat*>(inputs[1]),
                        noutput_items / d_scheme.bits_per_block(),
                        static_cast<uint8_t*>(outputs[0]), d_detector);
        return noutput_items;
    }

private:
    space_time_scheme d_scheme;
    std::string d_detector;
};

} // namespace

space_time_encoder::sptr space_time_encoder::make(const std::string& scheme)
{
    return gnuradio::make_block_sptr<space_time_encoder_impl>(space_time_scheme(scheme));
}

mirror_channel::sptr mirror_channel::make(const std::string& scheme, double snr_db,
                                          int64_t seed)
{
    return gnuradio::make_block_sptr<mirror_channel_impl>(space_time_scheme(scheme),
                                                          snr_db, seed);
}

space_time_detector::sptr space_time_detector::make(const std::string& scheme,
                                                    const std::string& detector)
{
    return gnuradio::make_block_sptr<space_time_detector_impl>(space_time_scheme(scheme),
                                                               detector);
}

} // namespace gr::mrimci
