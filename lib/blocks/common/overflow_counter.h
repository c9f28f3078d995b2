// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the samples that a radio's source lost, from the jumps in its time tags.
#pragma once

#include "blocks/common/messages.h"
#include "blocks/common/time_tags.h"

#include <gnuradio/tags.h>

#include <cmath>

namespace gr::mrimci {

class overflow_counter
{
public:
    void read(const std::vector<gr::tag_t>& tags)
    {
        for (const auto& tag : tags)
            if (pmt::eq(tag.key, MRIMCI_KEY("rx_rate")) && pmt::is_real(tag.value))
                set_rate(pmt::to_double(tag.value));
        for (const auto& tag : tags)
            if (pmt::eq(tag.key, MRIMCI_KEY("rx_time")) && is_time(tag.value))
                compare(
                    {tag.offset,
                     static_cast<double>(pmt::to_uint64(pmt::tuple_ref(tag.value, 0))),
                     pmt::to_double(pmt::tuple_ref(tag.value, 1))});
    }

    //! The next time tag follows a pause, not a loss.
    void restart() { d_last.reset(); }

    uint64_t overflows = 0, samples_lost = 0;

private:
    struct stamp {
        uint64_t sample;
        double seconds, fraction;
    };

    void set_rate(double rate)
    {
        if (rate != d_rate)
            d_last.reset();
        d_rate = rate;
    }

    //! A retune also brings a tag, but no jump.
    void compare(const stamp& now)
    {
        if (d_last) {
            const double elapsed =
                (now.seconds - d_last->seconds) + (now.fraction - d_last->fraction);
            const double missing = std::round(
                elapsed * d_rate - static_cast<double>(now.sample - d_last->sample));
            if (missing > 1 && missing < 1e18) {
                ++overflows;
                samples_lost += static_cast<uint64_t>(missing);
            }
        }
        d_last = now;
    }

    double d_rate = 0;
    std::optional<stamp> d_last;
};

} // namespace gr::mrimci
