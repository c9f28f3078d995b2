// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/erasure_encoder.h>

#include "blocks/common/ports.h"
#include "blocks/common/timed_pdu_block.h"
#include "link/erasure/stream_encoder.h"

#include <random>

namespace gr::mrimci {
namespace {

class erasure_encoder_impl : public erasure_encoder, public timed_pdu_block
{
public:
    erasure_encoder_impl(const stream_options& options, const air_time& air_seconds)
        : gr::block("erasure_encoder", no_streams(), no_streams()),
          timed_pdu_block(
              pmt::dict_add(pmt::make_dict(), MRIMCI_KEY("kind"), MRIMCI_KEY("stream"))),
          d_encoder(options, air_seconds)
    {
    }

    ~erasure_encoder_impl() override { stop_timer(); }

    double repair_delay() const override { return d_encoder.delay(); }

    std::map<std::string, uint64_t> statistics() const override
    {
        const auto held = lock();
        auto values = d_encoder.statistics();
        values["dropped"] = dropped();
        return values;
    }

private:
    payloads on_pdu(const pmt::pmt_t& pdu, double now) override
    {
        return d_encoder.add(pmt::u8vector_elements(pmt::cdr(pdu)), now);
    }
    payloads on_time(double now) override { return d_encoder.poll(now); }
    payloads at_end(double now) override { return d_encoder.finish(now); }
    double due() const override { return d_encoder.due(); }

    stream_encoder d_encoder;
};

} // namespace

erasure_encoder::sptr erasure_encoder::make(const link_settings& settings,
                                            double samp_rate, double redundancy,
                                            double max_delay, int payload_len)
{
    return gnuradio::make_block_sptr<erasure_encoder_impl>(
        stream_options{redundancy, max_delay, payload_len, std::random_device()()},
        air_time_of(settings, samp_rate));
}

} // namespace gr::mrimci
