// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/frame_synchronizer.h>

#include "blocks/common/stage_block.h"
#include "link/receiver/frame_finder.h"

namespace gr::mrimci {
namespace {

class frame_synchronizer_impl : public frame_synchronizer,
                                public queued_block,
                                private stage_format
{
public:
    frame_synchronizer_impl(const link_settings& settings, double max_offset)
        : gr::block("frame_synchronizer", streams<cfloat>(), streams<cfloat>()),
          stage_format(settings), d_finder(format_list({settings}), max_offset, 1,
                                           [this](found_frame& frame) { pass_on(frame); })
    {
        message_port_register_out(MRIMCI_KEY("frames"));
        enlarge_input_buffer();
        enlarge_buffers();
    }

private:
    size_t take(const gr_vector_const_void_star& inputs, size_t count, uint64_t) override
    {
        const auto* samples = static_cast<const cfloat*>(inputs[0]);
        d_finder.push(&samples, count);
        return count;
    }

    void finish() override { d_finder.flush(); }

    void pass_on(const found_frame& frame)
    {
        if (frame.report.status != frame_status::ok) {
            message_port_pub(MRIMCI_KEY("frames"), report_to_pdu(frame.report));
            return;
        }
        const clean_frame& clean = frame.antennas.front();
        queue(clean.size);
        std::copy_n(clean.samples.begin(), clean.size, queued<cfloat>());
        tag(length_key(), pmt::from_long(static_cast<long>(clean.size)));
        tag(MRIMCI_KEY("frame"), report_to_dict(frame.report));
        if (clean.interference > 0)
            tag(MRIMCI_KEY("interference"), pmt::from_double(clean.interference));
        if (!clean.loss.empty())
            tag(MRIMCI_KEY("loss"), pmt::init_f32vector(clean.loss.size(), clean.loss));
    }

    frame_finder d_finder;
};

} // namespace

frame_synchronizer::sptr frame_synchronizer::make(const link_settings& settings,
                                                  double max_offset)
{
    return gnuradio::make_block_sptr<frame_synchronizer_impl>(settings, max_offset);
}

} // namespace gr::mrimci
