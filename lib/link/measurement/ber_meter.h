// Live error rates of test frames: in total, and over a sliding window.
#pragma once

#include "link/measurement/sequence_tracker.h"
#include "link/measurement/test_frames.h"

#include <deque>
#include <map>

namespace gr::mrimci {

using figures = std::map<std::string, double>;

class ber_meter
{
public:
    //! \param window how many of the latest received frames the window holds
    ber_meter(int window, double sample_rate);

    //! Throws if the report contradicts itself.
    void add(const frame_report& report);
    void reset();

    //! Of signal, since the first frame.
    double seconds() const { return d_total.samples / d_sample_rate; }
    figures total() const { return describe(d_total); }
    figures window() const;

private:
    struct span {
        error_counts errors;
        uint64_t frames_other = 0, good_bytes = 0, measured = 0;
        double snr_db = 0, samples = 0;

        void operator+=(const span& other);
    };

    figures describe(const span& sum) const;
    const coded_scheme& coding_of(const frame_report& report);

    size_t d_window;
    double d_sample_rate;
    std::map<std::string, coded_scheme> d_codings;
    test_frame_scorer d_scorer;
    sequence_tracker d_sequence;
    std::optional<int64_t> d_last_end;
    span d_total;
    std::deque<span> d_recent;
};

} // namespace gr::mrimci
