// Finds the frames in a stream of samples, and reads their headers.
#pragma once

#include "link/format/frame_format.h"
#include "link/format/header_codec.h"
#include "ofdm/acquisition.h"
#include "ofdm/preamble_detector.h"

#include <functional>

namespace gr::mrimci {

struct found_frame {
    //! The status is "ok" if the payload is there to be decoded.
    frame_report report;
    format_ptr format;
    std::vector<band> known; //!< the preamble and header symbols
    //! What channel_tracker::track() takes. Only the first `size` are valid.
    aligned_vector<cfloat> samples;
    size_t size = 0;
};

/*!
 * The search goes on inside frames, so a frame that was cut off hides none after it.
 * Each decision waits for a fixed set of samples, which makes chunking irrelevant.
 */
class frame_finder
{
public:
    //! The callback may swap the frame for another, to keep it without a copy.
    using callback = std::function<void(found_frame&)>;

    //! With `decode`, frames are decoded before `on_frame` gets them. The search inside a
    //! short uncoded frame then waits for its CRC, and is left out if that holds.
    frame_finder(format_list formats, double max_offset, callback on_frame,
                 callback decode = {});

    void push(const cfloat* samples, size_t count);
    void flush();
    void set_formats(format_list formats);

    uint64_t headers_failed() const { return d_headers_failed; }
    uint64_t samples_seen() const { return d_end - d_padding; }

private:
    const cfloat* at(int64_t position) const { return &d_buffer[position - d_base]; }
    cfloat metric(int64_t index) const { return d_metrics[index - d_first_metric]; }
    int64_t metrics_before(int64_t position) const;

    cfloat* extend(size_t count);
    void advance();
    bool rate_more_samples();
    std::optional<int64_t> next_peak(int64_t horizon);
    void try_candidate(int64_t peak);
    void open(const frame_header& header, int64_t start, float strength);
    void complete();
    void close(bool whole);

    format_list d_formats;
    const numerology d_grid;
    callback d_on_frame, d_decode;
    preamble_detector d_detector;
    acquisition d_acquisition;
    header_codec d_headers;
    offset_remover d_remover;

    // Positions count samples, and indexes count the detector's steps.
    aligned_vector<cfloat> d_buffer;
    int64_t d_base = 0, d_end = 0;
    int64_t d_padding = 0; //!< zeros that were not in the stream
    std::vector<cfloat> d_metrics;
    int64_t d_first_metric = 0;
    int64_t d_next = 0; //!< the index to look at

    //! Payload can resemble a preamble, so the threshold is higher inside a frame.
    int64_t d_raised_until = 0;
    float d_raised_threshold = 0;
    int64_t d_failure_counts_from = 0;
    uint64_t d_headers_failed = 0;

    bool d_open = false;
    bool d_search_waits = false; //!< for the open frame's CRC
    bool d_completed = false;
    int64_t d_open_first = 0, d_open_end = 0, d_open_start = 0;
    int64_t d_stream_end; //!< known only while flushing
    front_end_error d_error;
    found_frame d_frame;
    frame_report d_cut_off_report; //!< as it was before any decoding
};

} // namespace gr::mrimci
