// Follows the channel through a found frame, and adds what it measures to the report.
#pragma once

#include "link/format/frame_format.h"
#include "ofdm/channel_tracker.h"

namespace gr::mrimci {

class frame_equalizer
{
public:
    explicit frame_equalizer(const numerology& grid) : d_grid(grid), d_tracker(grid) {}

    //! Hands each payload symbol to the sink. Returns the noise variance per carrier.
    float run(const frame_format& format, const cfloat* samples,
              const std::vector<band>& known, bool details,
              const channel_tracker::symbol_sink& sink, frame_report& report);

private:
    void describe_channel(frame_details& details) const;

    const numerology& d_grid;
    channel_tracker d_tracker;
};

} // namespace gr::mrimci
