// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/decoder_pool.h"

#include <chrono>
#include <utility>

namespace gr::mrimci {

decoder_pool::decoder_pool(const numerology& grid, const decoder_options& how,
                           int threads, callback on_frame)
    : d_on_frame(std::move(on_frame)), d_jobs(4 * static_cast<size_t>(threads))
{
    for (int i = 0; i < threads; ++i)
        d_decoders.emplace_back(grid, how);
    for (auto own = std::next(d_decoders.begin()); own != d_decoders.end(); ++own)
        d_threads.emplace_back([this, own] { work(*own); });
}

decoder_pool::~decoder_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    d_submitted.notify_all();
    for (auto& thread : d_threads)
        thread.join();
}

//! A thread that sleeps after each short frame tends to be woken on the caller's core,
//! and the two then take turns there. So it stays awake while the next frame is likely
//! near.
void decoder_pool::await_job(std::unique_lock<std::mutex>& lock)
{
    using clock = std::chrono::steady_clock;
    const auto ready = [this] { return d_stopping || d_taken < d_added; };
    const auto deadline = clock::now() + std::chrono::microseconds(100);
    while (!ready() && d_feeding && clock::now() < deadline) {
        lock.unlock();
        std::this_thread::yield();
        lock.lock();
    }
    d_submitted.wait(lock, ready);
}

void decoder_pool::work(frame_decoder& decoder)
{
    std::unique_lock lock(d_mutex);
    while (true) {
        await_job(lock);
        if (d_stopping)
            return;
        decode_next(decoder, lock);
        d_finished.notify_one();
    }
}

void decoder_pool::decode_next(frame_decoder& decoder, std::unique_lock<std::mutex>& lock)
{
    job& task = d_jobs[d_taken++ % d_jobs.size()];
    lock.unlock();
    try {
        decoder.decode(task.frame, task.details);
    } catch (...) {
        task.error = std::current_exception();
    }
    lock.lock();
    task.done = true;
}

void decoder_pool::submit(found_frame& frame, wanted_details details)
{
    report_finished(d_jobs.size() - 1);
    std::unique_lock lock(d_mutex);
    job& task = d_jobs[d_added++ % d_jobs.size()];
    std::swap(task.frame, frame);
    task.details = details;
    task.done = false;
    d_feeding = true;
    lock.unlock();
    d_submitted.notify_one();
}

void decoder_pool::collect(size_t left)
{
    {
        const std::lock_guard lock(d_mutex);
        d_feeding = false;
    }
    report_finished(left);
}

void decoder_pool::report_finished(size_t left)
{
    while (d_reported < d_added) {
        job& task = d_jobs[d_reported % d_jobs.size()];
        {
            std::unique_lock lock(d_mutex);
            if (!task.done && d_added - d_reported <= left)
                return;
            while (!task.done && d_taken < d_added)
                decode_next(d_decoders.front(), lock);
            d_finished.wait(lock, [&task] { return task.done; });
        }
        ++d_reported;
        if (task.error)
            std::rethrow_exception(std::exchange(task.error, nullptr));
        d_on_frame(task.frame.report);
    }
}

} // namespace gr::mrimci
