// SPDX-License-Identifier: GPL-3.0-or-later
// Adds reports up to link statistics.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>

#include "link/measurement/frame_accounting.h"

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
    frame_verdict add(const frame_report& report)
    {
        const frame_verdict verdict = d_accounting.add(report);
        d_totals.frames_lost = d_accounting.lost();
        if (report.status == frame_status::ok) {
            ++d_totals.frames_ok;
            d_totals.bytes_ok += report.header.length;
        } else {
            ++(report.status == frame_status::other_settings ? d_totals.frames_other
                                                             : d_totals.frames_bad);
        }
        return verdict;
    }
    void add_missed_samples(uint64_t count) { d_accounting.add_missed_samples(count); }

    const link_statistics& totals() const { return d_totals; }

private:
    link_statistics d_totals;
    frame_accounting d_accounting;
};

} // namespace gr::mrimci
