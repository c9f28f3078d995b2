// SPDX-License-Identifier: GPL-3.0-or-later
// Lets Python read the file that a channel string names.
#pragma once

#include "bindings.h"

#include "simulation/channel_spec.h"

namespace gr::mrimci {

//! `read` gives a list of (delay, power, line of sight), or an array of measurements.
inline channel_file_reader reader_from(const py::function& read)
{
    return [read](const channel_spec& channel) {
        const py::object found =
            read("path"_a = *channel.file, "measured"_a = channel.file_is_measured,
                 "for_link"_a = channel.kind == channel_spec::link,
                 "antennas"_a = channel.antennas, "ports"_a = channel.ports,
                 "rate"_a = channel.sample_rate, "scale_each"_a = channel.scale_each,
                 "has_spread"_a = channel.spread.has_value());
        channel_file content;
        if (channel.file_is_measured) {
            const auto values = found.cast<array<cfloat>>();
            content.measured.assign(values.data(), values.data() + values.size());
            content.length = values.shape(3);
        } else {
            for (const auto& [delay, power, line_of_sight] :
                 found.cast<std::vector<std::tuple<double, double, bool>>>())
                content.profile.push_back({delay, power, line_of_sight});
        }
        return content;
    };
}

} // namespace gr::mrimci
