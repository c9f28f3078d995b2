// SPDX-License-Identifier: GPL-3.0-or-later
// Link adaptation: which rung of the ladder the next frame takes.
#pragma once

#include "link/two_way/channel_quality.h"

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace gr::mrimci {

//! What the protocol knows about one scheme and code.
struct rung_model {
    double threshold_db = 0;  //!< the SNR at which half of the full frames arrive
    double spread_db = 1;     //!< by how much that may be wrong, beside the other rungs
    size_t payload_bytes = 0; //!< of a full frame
    std::function<double(size_t payload_bytes)> air_seconds;
    double ripple_cost = 0; //!< dB of threshold for each dB of the channel's ripple
};

/*!
 * Takes the rung with the most expected goodput on the channel that the peer reports.
 *
 * Motion or a poor amplifier moves the thresholds, so they are learnt from the frames
 * that arrive damaged. Each is off by a shift that all rungs share plus one of its own.
 * Bayes' rule gives the distribution of that sum on a grid, and the chooser uses a
 * hopeful quantile of it, so that a doubtful rung gets tried (Bayes-UCB).
 */
class rung_chooser
{
public:
    explicit rung_chooser(const std::vector<rung_model>& ladder);

    void set_quality(const channel_quality& quality) { d_quality = quality; }
    //! Empty until the peer has reported one.
    const std::optional<channel_quality>& quality() const { return d_quality; }
    //! For a frame whose header was heard. One that vanished says nothing of its rung.
    void learn(size_t rung, const channel_quality& quality, bool intact);

    size_t best() const;
    size_t most_robust() const { return d_most_robust; }

    static constexpr size_t grid_points = 160;
    using shift_grid = std::array<double, grid_points>;

private:
    struct rung_state {
        double bytes_per_second, threshold_db, spread_db, ripple_cost;
        double shift_db = 0;         //!< the hopeful estimate
        shift_grid log_likelihood{}; //!< of this rung's own frames, for each shift

        double margin_db(const channel_quality& quality) const;
    };

    void estimate_background(double margin_db, bool intact);
    void estimate_shifts();

    std::vector<rung_state> d_rungs;
    size_t d_most_robust = 0;
    std::optional<channel_quality> d_quality;
    double d_background_damage = 0; //!< the share of frames that fail at any SNR
    double d_last_good_margin_db = 1000;
    int d_failures_in_a_row = 0;
};

} // namespace gr::mrimci
