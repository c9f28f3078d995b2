// SPDX-License-Identifier: GPL-3.0-or-later
// Walks through the streams from one peak of the preamble metric to the next.
#pragma once

#include "ofdm/clean/antenna_streams.h"
#include "ofdm/find/preamble_detector.h"

#include <optional>

namespace gr::mrimci {

class preamble_search
{
public:
    struct peak {
        int64_t position;
        cfloat metric;
    };

    //! \param needed the samples from a peak on that must be there before it is returned
    preamble_search(const numerology& grid, size_t needed);

    void restart(int64_t position);
    //! Where the search stands.
    int64_t position() const { return d_next * d_step; }
    //! The samples that must follow a preamble's start for it to be found.
    int64_t lookahead() const;

    //! The next metric above the threshold that none soon after it tops. It reads no
    //! sample from `horizon` on, and the next call goes on just after the peak.
    std::optional<peak> next(const antenna_streams& streams, int64_t horizon);
    //! Never looks before this position again.
    void skip_to(int64_t position);
    //! Goes back far enough to see anew all that depends on samples from here on.
    void samples_changed(int64_t position);

private:
    int64_t metrics_before(int64_t position) const;
    bool compute_more(const antenna_streams& streams, int64_t end);
    float strength(int64_t index) const { return std::norm(d_metrics[index - d_first]); }

    preamble_detector d_detector;
    const int64_t d_step, d_rise, d_needed;

    // Indexes count the detector's steps.
    int64_t d_next = 0;
    int64_t d_floor = 0; //!< the search never goes back beyond it
    int64_t d_first = 0; //!< of the metrics
    std::vector<cfloat> d_metrics, d_one_antenna, d_sums;
};

} // namespace gr::mrimci
