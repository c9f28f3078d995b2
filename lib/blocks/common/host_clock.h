// SPDX-License-Identifier: GPL-3.0-or-later
// The computer's monotonic clock, in seconds.
#pragma once

#include <chrono>
#include <thread>

namespace gr::mrimci {

//! The same clock as Python's time.monotonic().
inline double host_time()
{
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
}

inline void sleep_for(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

} // namespace gr::mrimci
