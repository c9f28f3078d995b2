// SPDX-License-Identifier: GPL-3.0-or-later
// FFTW's planner is for one thread at a time, in the whole process.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <mutex>

namespace gr::mrimci {

// Not public, but exported: all of this module's libraries must take the same lock.

MRIMCI_API std::mutex& fft_planner_lock();
//! Makes that the lock which another user of FFTW takes. Call it before any planning.
MRIMCI_API void share_fft_planner_lock(std::mutex& lock);

} // namespace gr::mrimci
