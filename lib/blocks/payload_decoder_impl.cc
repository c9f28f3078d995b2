// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/payload_decoder.h>

#include "blocks/common/deciding_stage.h"

namespace gr::mrimci {
namespace {

class payload_decoder_impl : public final_stage<payload_decoder>
{
public:
    payload_decoder_impl(const link_settings& settings, bool llrs, int iterations,
                         bool keep_bad)
        : gr::block("payload_decoder", llrs ? streams<float>() : streams<uint8_t>(),
                    optional_bytes()),
          final_stage(settings, keep_bad), d_llrs(llrs),
          d_how(checked_decoder_options(scheme(), "ml", iterations,
                                        [this](const subblock_batch& batch, float* out) {
                                            if (!batch.index)
                                                read_input(out);
                                        }))
    {
    }

private:
    std::optional<size_t> packet_length(const entries& tags) const override
    {
        const pmt::pmt_t frame = tags.find(MRIMCI_KEY("frame"));
        if (!frame)
            return {};
        const frame_header header = report_from_dict(frame).header;
        format().checked_length(header.length);
        return channel_bits(header);
    }

    void process(const packet& in) override
    {
        frame_report report = report_of(in, &payload_decoder_impl::channel_bits);
        d_input = &in;
        decode({nullptr, nullptr, in.size / scheme().bits()}, 1, d_how, report);
    }

    void read_input(float* llrs) const
    {
        for (size_t i = 0; i < d_input->size; ++i) {
            const float value = d_llrs ? d_input->items<float>()[i]
                                       : static_cast<float>(d_input->items<uint8_t>()[i]);
            if (d_llrs ? std::isnan(value) : value > 1)
                reject("a frame with an item of ", value,
                       "; allowed: ", d_llrs ? "numbers" : "one bit per byte");
            llrs[i] = d_llrs ? value : hard_decision_llr * (1 - 2 * value);
        }
    }

    const bool d_llrs;
    const decoder_options d_how;
    const packet* d_input = nullptr;
};

} // namespace

payload_decoder::sptr payload_decoder::make(const link_settings& settings, bool llrs,
                                            int iterations, bool keep_bad)
{
    return gnuradio::make_block_sptr<payload_decoder_impl>(settings, llrs, iterations,
                                                           keep_bad);
}

} // namespace gr::mrimci
