// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes frames on several threads, and hands them back in order. The caller is one of
// those threads: it decodes a frame whenever it would otherwise wait.
#pragma once

#include "link/receiver/frame_decoder.h"

#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::mrimci {

class decoder_pool
{
public:
    using callback = std::function<void(const frame_report&)>;

    decoder_pool(const numerology& grid, const decoder_options& how, int threads,
                 callback on_frame);
    ~decoder_pool();
    decoder_pool(const decoder_pool&) = delete;
    decoder_pool& operator=(const decoder_pool&) = delete;

    //! Swaps the frame for a spare one. Works while the pool is full.
    void submit(found_frame& frame, wanted_details details);
    //! Reports the finished frames, and waits until no more than `left` remain.
    void collect(size_t left);
    size_t capacity() const { return d_jobs.size(); }

private:
    struct job {
        found_frame frame;
        wanted_details details;
        bool done = false;
        std::exception_ptr error;
    };

    void work(frame_decoder& decoder);
    void await_job(std::unique_lock<std::mutex>& lock);
    void report_finished(size_t left);
    void decode_next(frame_decoder& decoder, std::unique_lock<std::mutex>& lock);

    callback d_on_frame;
    std::mutex d_mutex;
    std::condition_variable d_submitted, d_finished;
    std::vector<job> d_jobs; //!< a ring
    size_t d_added = 0, d_taken = 0, d_reported = 0;
    bool d_feeding = false; //!< from a submit() to the next collect()
    bool d_stopping = false;
    std::list<frame_decoder> d_decoders;
    std::vector<std::thread> d_threads;
};

} // namespace gr::mrimci
