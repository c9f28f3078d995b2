// SPDX-License-Identifier: GPL-3.0-or-later
// Live error rates: in total, and over a sliding window.
#pragma once

#include "link/measurement/frame_accounting.h"
#include "link/measurement/test_frames.h"

#include <deque>
#include <map>
#include <utility>

namespace gr::mrimci {

using link_metrics = std::map<std::string, double>;

class ber_meter
{
public:
    /*!
     * \param window how many of the latest received frames the window holds
     * \param by_settings whether a frame with another scheme or code starts the counts
     * anew
     */
    ber_meter(int window, double sample_rate, bool by_settings = false);

    //! Throws if the report contradicts itself.
    void add(const frame_report& report);
    //! Tells how many samples the receiver has taken, and how many its radio has lost.
    void advance(uint64_t samples, uint64_t samples_lost);
    void reset();

    //! Of signal, since the first frame.
    double seconds() const { return d_total.samples / d_sample_rate; }
    //! Of signal, since the last frame of the sender that is followed.
    double silent_seconds() const;
    //! \param stalled seconds for which no samples have come at all
    bool is_dead(double stalled = 0) const;

    link_metrics total() const { return describe(d_total); }
    //! While the link is dead, the window holds none of its frames.
    link_metrics window(double stalled = 0) const;
    //! Of the frames since the last call.
    link_metrics lap() { return describe(std::exchange(d_lap, {})); }

private:
    struct span {
        error_counts errors;
        uint64_t frames_other = 0, frames_foreign = 0;
        uint64_t frames_not_test = 0, frames_unscored = 0;
        uint64_t good_bytes = 0, measured = 0;
        double snr = 0; //!< summed as a ratio of powers
        double samples = 0;

        void operator+=(const span& other);
    };

    span measure(const frame_report& report);
    void score(const frame_report& report, span& frame);
    void hold_back(uint64_t sender, const span& frame);
    uint64_t test_bits_in(const frame_report& report) const;
    void take_back_losses(uint64_t count, uint64_t frame_bits);
    void follow_settings(const frame_report& report);
    double samples_up_to(const frame_report& report);
    void append(const span& frame);
    link_metrics describe(const span& sum) const;
    const coded_scheme& coding_of(const frame_report& report);

    size_t d_window;
    double d_sample_rate;
    bool d_by_settings;
    std::map<std::pair<std::string, std::string>, coded_scheme> d_codings;
    test_frame_scorer d_scorer;
    frame_accounting d_accounting;
    enum class content { unknown, test_frames, other } d_content = content::unknown;
    std::optional<uint16_t> d_settings_id;

    span d_total, d_lap;
    std::deque<span> d_recent;
    //! The latest frames of a sender that is not followed, in case it takes over.
    std::vector<span> d_held_back;
    uint64_t d_held_sender = 0;

    // In samples.
    std::optional<int64_t> d_last_end;
    int64_t d_position = 0, d_heard_at = 0;
    uint64_t d_frame_length = 0, d_samples_lost = 0;
};

} // namespace gr::mrimci
