// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the frames in the antennas' streams, and reads their headers.
#pragma once

#include "link/format/frame_format.h"
#include "link/format/header_codec.h"
#include "ofdm/clean/frame_cleaner.h"
#include "ofdm/find/acquisition.h"
#include "ofdm/find/preamble_search.h"

#include <functional>

namespace gr::mrimci {

struct found_frame {
    //! The status is "ok" if the payload is there to be decoded.
    frame_report report;
    format_ptr format;
    std::vector<band> known; //!< the preamble and header symbols
    std::vector<clean_frame> antennas;
};

/*!
 * The search goes on inside frames, so a frame that was cut off hides none after it.
 * Each decision waits for a fixed set of samples, which makes chunking irrelevant.
 */
class frame_finder
{
public:
    //! It may swap the frame for another, to keep it without a copy.
    using callback = std::function<void(found_frame&)>;
    //! Decodes a frame. Returns whether it was surely there to its end.
    using decoder = std::function<bool(found_frame&)>;

    //! With `decode`, frames are decoded before `on_frame` gets them, and a short frame
    //! that proves whole need not be searched.
    frame_finder(format_list formats, double max_offset, size_t antennas,
                 callback on_frame, decoder decode = {});

    //! `count` samples of each antenna.
    void push(const cfloat* const* samples, size_t count);
    //! Ends the stream, and forgets it.
    void flush();
    void set_formats(format_list formats);

    uint64_t headers_failed() const { return d_headers_failed; }
    uint64_t samples_seen() const { return d_samples_seen; }

private:
    enum class state {
        searching,    //!< between frames
        receiving,    //!< inside a frame, and searching it as it arrives
        awaiting_end, //!< inside a frame, whose decoding may spare the search
        rechecking,   //!< searching a decoded frame that may have been cut off
    };

    void restart();
    int64_t oldest_needed() const;
    void work_through_streams();
    void advance(int64_t horizon);
    void try_peak(const preamble_search::peak& peak);
    void count_failure_before(int64_t position);
    void open(const frame_header& header, int64_t start, int64_t arrival);
    void examine_header(size_t antenna);
    bool complete();
    void close(bool whole);

    format_list d_formats;
    const numerology d_grid;
    callback d_on_frame;
    decoder d_decode;
    antenna_streams d_streams;
    acquisition d_acquisition;
    preamble_search d_search;
    header_codec d_headers;
    frame_cleaner d_cleaner;

    uint64_t d_samples_seen = 0, d_headers_failed = 0;
    // Positions count samples in the streams, which begin with some silence.
    int64_t d_position_to_sample = 0;
    int64_t d_stream_end = 0; //!< known only while flushing
    //! A preamble whose header failed. It counts once no further try can succeed.
    std::optional<int64_t> d_failure;
    int64_t d_failures_count_from = 0;

    state d_state = state::searching;
    found_frame d_frame;
    frame_span d_span{};
    frame_report d_header_report; //!< as it was before any decoding
    std::array<header_findings, max_antennas> d_findings;
    leakage_restorer d_restorer;
    aligned_vector<cfloat> d_original;
};

} // namespace gr::mrimci
