// Adds reports up to link statistics.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>

#include "link/measurement/sequence_tracker.h"

#include <map>

namespace gr::mrimci {

inline std::map<std::string, uint64_t> by_name(const link_statistics& totals)
{
    return {{"frames_ok", totals.frames_ok},
            {"frames_bad", totals.frames_bad},
            {"frames_lost", totals.frames_lost},
            {"frames_other", totals.frames_other},
            {"headers_failed", totals.headers_failed},
            {"bytes_ok", totals.bytes_ok},
            {"samples", totals.samples}};
}

class frame_counter
{
public:
    void add(const frame_report& report)
    {
        d_totals.frames_lost += d_sequence.lost_before(report.header.sequence);
        if (report.status == frame_status::ok) {
            ++d_totals.frames_ok;
            d_totals.bytes_ok += report.header.length;
        } else {
            ++(report.status == frame_status::other_settings ? d_totals.frames_other
                                                             : d_totals.frames_bad);
        }
    }

    const link_statistics& totals() const { return d_totals; }

private:
    link_statistics d_totals;
    sequence_tracker d_sequence;
};

} // namespace gr::mrimci
