// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/planner_lock.h"

#include <atomic>

namespace gr::mrimci {
namespace {

std::mutex own_lock;
std::atomic<std::mutex*> planner_lock{&own_lock};

} // namespace

std::mutex& fft_planner_lock() { return *planner_lock; }

void share_fft_planner_lock(std::mutex& lock) { planner_lock = &lock; }

} // namespace gr::mrimci
