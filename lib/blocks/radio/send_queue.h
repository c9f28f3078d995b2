// SPDX-License-Identifier: GPL-3.0-or-later
// Reckons when the samples that a radio has taken leave it.
#pragma once

#include "blocks/radio/device_block.h"

#include <cmath>
#include <deque>

namespace gr::mrimci {

/*!
 * A driver passes samples on in whole buffers, to a queue that drains at the device's
 * rate. Times are by the device's clock. "Inputs" are samples at the link's rate.
 */
class send_queue
{
public:
    send_queue(const device_traits& traits, double link_rate)
        : d_traits(traits), d_inputs_per_sample(link_rate / traits.rate)
    {
    }

    //! \param buffer the driver's, in samples; 1 if it passes everything on at once
    void restart(size_t buffer, double now)
    {
        d_buffer = buffer;
        d_held = d_traits.timed || d_traits.exact_buffers ? 0 : buffer;
        d_written = 0;
        d_marks.clear();
        empty_at = now;
    }

    bool unused() const { return d_written == 0; }
    size_t room_in_buffer() const { return d_buffer - d_written % d_buffer; }
    //! How many more samples make the driver pass on all that it has.
    size_t padding() const { return room_in_buffer() % d_buffer + d_held; }

    void add(size_t count, double now)
    {
        const uint64_t before = passed_on();
        d_written += count;
        if (passed_on() > before)
            empty_at = std::max(empty_at, now) + seconds(passed_on() - before);
    }

    //! Tells that the samples so far hold this many inputs.
    void mark(uint64_t inputs) { d_marks.push_back({d_written, inputs}); }

    //! When all that was passed on has left, even if the device's clock is slow.
    double sent_by() const
    {
        constexpr double clock_error = 1e-4, longest_drift = 1;
        return empty_at + d_traits.latency +
               std::min(clock_error * seconds(d_written), longest_drift);
    }

    //! Inputs that had left by then. It never falls.
    double inputs_sent(double by)
    {
        const double waiting =
            std::max(0.0, empty_at + d_traits.latency - by) * d_traits.rate;
        const double left = static_cast<double>(passed_on()) - waiting;
        for (; !d_marks.empty(); d_marks.pop_front()) {
            const auto [samples, inputs] = d_marks.front();
            const double missing = std::max(0.0, static_cast<double>(samples) - left);
            d_sent = std::max(d_sent, static_cast<double>(inputs) -
                                          std::ceil(missing * d_inputs_per_sample));
            if (missing > 0)
                break;
        }
        return d_sent;
    }

    //! The earliest time at which the device can run out of samples.
    double empty_at = 0;

private:
    struct position {
        uint64_t samples, inputs;
    };

    double seconds(uint64_t samples) const
    {
        return static_cast<double>(samples) / d_traits.rate;
    }

    uint64_t passed_on() const
    {
        const uint64_t whole = d_written - d_written % d_buffer;
        return whole - std::min<uint64_t>(whole, d_held);
    }

    const device_traits d_traits;
    const double d_inputs_per_sample;
    size_t d_buffer = 1, d_held = 0;
    uint64_t d_written = 0;
    std::deque<position> d_marks;
    double d_sent = 0;
};

} // namespace gr::mrimci
