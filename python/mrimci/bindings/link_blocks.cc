// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitter and the receiver.

#include "block_class.h"

#include <gnuradio/mrimci/receiver.h>
#include <gnuradio/mrimci/transmitter.h>

namespace gr::mrimci {

void bind_link_blocks(py::module_& module)
{
    block_class<transmitter>(
        module, "transmitter", "PDUs or bytes in, frames of samples out.",
        &transmitter::make, "settings"_a = "mrim", "payload_len"_a = 1000, "gap"_a = 0,
        "continuous"_a = false, "backoff_db"_a = default_backoff_db, "lead_in"_a = 0,
        "max_backlog"_a = 0.0)
        .def("set_settings", setter(&transmitter::set_settings, "settings"), "settings"_a)
        .def("statistics",
             [](const transmitter& self) {
                 py::dict values = py::cast(self.statistics());
                 values["backlog_seconds"] = self.backlog();
                 return values;
             })
        .def("statistics_until", &transmitter::statistics_until, "sample"_a)
        .def("backlog", &transmitter::backlog);
    block_class<receiver>(module, "receiver",
                          "Samples in; PDUs, bytes, frame reports and statistics out. "
                          "Takes a list of settings too.",
                          &receiver::make, "settings"_a = "mrim", "detector"_a = "ml",
                          "iterations"_a = default_iterations, "max_offset"_a = 4.0,
                          "threads"_a = 1, "antennas"_a = 1, "keep_bad"_a = false)
        .def("set_settings", setter(&receiver::set_settings, "settings"), "settings"_a)
        .def("statistics", &receiver::statistics);
}

} // namespace gr::mrimci
