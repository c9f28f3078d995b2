// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/frame_synchronizer.h>

#include "blocks/common/overflow_counter.h"
#include "blocks/common/report_port.h"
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
    size_t take(const gr_vector_const_void_star& inputs, size_t count,
                uint64_t offset) override
    {
        const auto* samples = static_cast<const cfloat*>(inputs[0]);
        d_finder.push(&samples, count);
        get_tags_in_range(d_tags, 0, offset, offset + count);
        d_overflows.read(d_tags);
        link_statistics totals;
        totals.samples = d_finder.samples_seen();
        totals.headers_failed = d_finder.headers_failed();
        d_reports.publish(
            input_progress{&samples, 1, count, totals, d_overflows.samples_lost});
        return count;
    }

    void finish() override { d_finder.flush(); }

    void pass_on(const found_frame& frame)
    {
        if (frame.report.status != frame_status::ok) {
            d_reports.publish(frame.report);
            return;
        }
        const clean_frame& clean = frame.antennas.front();
        queue(clean.size);
        std::copy_n(clean.samples.begin(), clean.size, queued<cfloat>());
        tag(length_key(), pmt::from_long(static_cast<long>(clean.size)));
        tag(MRIMCI_KEY("frame"), report_to_dict(frame.report));
        if (clean.interference > 0)
            tag(MRIMCI_KEY("interference"), pmt::from_double(clean.interference));
        if (clean.sender_image != cfloat(0))
            tag(MRIMCI_KEY("sender_image"), pmt::from_complex(clean.sender_image));
        if (!clean.loss.empty())
            tag(MRIMCI_KEY("loss"), pmt::init_f32vector(clean.loss.size(), clean.loss));
    }

    frame_finder d_finder;
    report_port d_reports{*this};
    overflow_counter d_overflows;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

frame_synchronizer::sptr frame_synchronizer::make(const link_settings& settings,
                                                  double max_offset)
{
    return gnuradio::make_block_sptr<frame_synchronizer_impl>(settings, max_offset);
}

} // namespace gr::mrimci
