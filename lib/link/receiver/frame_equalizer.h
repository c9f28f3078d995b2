// SPDX-License-Identifier: GPL-3.0-or-later
// Follows the channel through a found frame, combines the antennas, and adds what it
// measures to the report.
#pragma once

#include "link/format/frame_format.h"
#include "ofdm/estimate/channel_tracker.h"
#include "ofdm/estimate/pause_detector.h"

#include <deque>
#include <map>

namespace gr::mrimci {

class frame_equalizer
{
public:
    using symbol_sink = std::function<void(size_t, const combined_symbol&)>;

    explicit frame_equalizer(const numerology& grid) : d_grid(grid) {}

    //! Hands the payload symbols to the sink, with the number of the first. Returns the
    //! noise variance per carrier. \param antennas as many as the report names
    float run(const frame_format& format, const frame_samples* antennas,
              const std::vector<band>& known, bool details, const symbol_sink& sink,
              frame_report& report);
    //! Whether the latest frame's pilots were there up to its end.
    bool end_verified() const { return d_best.end_verified; }
    //! Whether the sender paused in the latest frame, whose samples must still be there.
    //! On a steady channel the answer costs nothing.
    bool sender_paused();

private:
    struct tracker_set {
        tracker_set(const numerology& grid, size_t ports) : plan(grid, ports) {}

        port_plan plan;
        std::deque<channel_tracker> trackers;
    };

    std::deque<channel_tracker>& trackers_for(size_t ports, size_t antennas);
    void summarise(const std::deque<channel_tracker>& trackers,
                   const frame_samples* antennas, frame_report& report);
    void describe_channel(const std::deque<channel_tracker>& trackers,
                          frame_report& report) const;

    const numerology& d_grid;
    std::map<size_t, tracker_set> d_by_ports;
    combiner d_combiner;

    // Of the latest frame, at the antenna with the best SNR.
    frame_shape d_shape{};
    frame_samples d_best_samples{};
    channel_summary d_best;
    std::optional<pause_detector> d_pauses; //!< made when first needed
};

} // namespace gr::mrimci
