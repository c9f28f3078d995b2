// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/erasure_decoder.h>

#include "blocks/common/ports.h"
#include "blocks/common/timed_pdu_block.h"
#include "link/erasure/stream_decoder.h"

namespace gr::mrimci {
namespace {

class erasure_decoder_impl : public erasure_decoder, public timed_pdu_block
{
public:
    erasure_decoder_impl()
        : gr::block("erasure_decoder", no_streams(), no_streams()),
          timed_pdu_block(pmt::make_dict())
    {
    }

    ~erasure_decoder_impl() override { stop_timer(); }

    std::map<std::string, uint64_t> statistics() const override
    {
        const auto held = lock();
        auto values = d_decoder.statistics();
        values["frames_foreign"] += d_other_kinds;
        values["dropped"] = dropped();
        return values;
    }

private:
    payloads on_pdu(const pmt::pmt_t& pdu, double now) override
    {
        const auto kind = entries(pmt::car(pdu)).word(MRIMCI_KEY("kind"));
        if (kind.value_or("stream") == "stream")
            return d_decoder.add(pmt::u8vector_elements(pmt::cdr(pdu)), now);
        ++d_other_kinds;
        return {};
    }
    payloads on_time(double now) override { return d_decoder.poll(now); }
    payloads at_end(double) override { return d_decoder.flush(); }
    double due() const override { return d_decoder.due(); }

    stream_decoder d_decoder;
    uint64_t d_other_kinds = 0;
};

} // namespace

erasure_decoder::sptr erasure_decoder::make()
{
    return gnuradio::make_block_sptr<erasure_decoder_impl>();
}

} // namespace gr::mrimci
