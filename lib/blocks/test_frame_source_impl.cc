// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/test_frame_source.h>

#include "blocks/common/messages.h"
#include "blocks/common/ports.h"
#include "link/measurement/test_frames.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

class test_frame_source_impl : public test_frame_source
{
public:
    test_frame_source_impl(int payload_len, int64_t frames, int64_t first_sequence)
        : gr::sync_block("test_frame_source", no_streams(), streams<uint8_t>()),
          d_payload(in_range("payload_len", payload_len, 1, longest_payload)),
          d_sent(d_payload.size()),
          d_left(in_range("frames", frames, 0, INT64_MAX) ? frames : INT64_MAX),
          d_sequence(in_range("first_sequence", first_sequence, 0, UINT32_MAX))
    {
    }

    //! A new run has new buffers, so a frame that was cut short is sent again.
    bool start() override
    {
        if (nitems_written(0) == 0 && d_sent < d_payload.size()) {
            d_sent = d_payload.size();
            --d_sequence;
            ++d_left;
        }
        return gr::sync_block::start();
    }

    int work(int noutput_items, gr_vector_const_void_star&,
             gr_vector_void_star& outputs) override
    {
        const size_t room = noutput_items;
        size_t written = 0;
        while (written < room && (d_sent < d_payload.size() || d_left > 0)) {
            if (d_sent == d_payload.size())
                begin_frame(nitems_written(0) + written);
            const size_t count = std::min(room - written, d_payload.size() - d_sent);
            std::copy_n(&d_payload[d_sent], count,
                        static_cast<uint8_t*>(outputs[0]) + written);
            d_sent += count;
            written += count;
        }
        return written > 0 ? static_cast<int>(written) : WORK_DONE;
    }

private:
    void begin_frame(uint64_t offset)
    {
        add_item_tag(0, offset, length_key(),
                     pmt::from_long(static_cast<long>(d_payload.size())));
        add_item_tag(0, offset, MRIMCI_KEY("sequence"), pmt::from_long(d_sequence));
        write_test_payload(d_sequence++, d_payload.size(), d_payload.data());
        d_sent = 0;
        --d_left;
    }

    std::vector<uint8_t> d_payload;
    size_t d_sent;
    int64_t d_left;
    uint32_t d_sequence;
};

} // namespace

test_frame_source::sptr test_frame_source::make(int payload_len, int64_t frames,
                                                int64_t first_sequence)
{
    return gnuradio::make_block_sptr<test_frame_source_impl>(payload_len, frames,
                                                             first_sequence);
}

} // namespace gr::mrimci
