// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitter and the receiver.

#include "block_class.h"

#include <gnuradio/mrimci/receiver.h>
#include <gnuradio/mrimci/transmitter.h>

namespace gr::mrimci {

void bind_link_blocks(py::module_& module)
{
    block_class<transmitter>(
        module, "transmitter",
        [](const link_settings& settings, int payload_len, int gap, bool continuous,
           double backoff_db, int lead_in, double max_backlog, bool shaping,
           const py::object& papr, int oversample) {
            return transmitter::make(settings, payload_len, gap, continuous, backoff_db,
                                     lead_in, max_backlog,
                                     waveform_argument(shaping, papr, oversample));
        },
        "settings"_a = "mrim", "payload_len"_a = 1000, "gap"_a = 0,
        "continuous"_a = false, "backoff_db"_a = default_backoff_db, "lead_in"_a = 0,
        "max_backlog"_a = 0.0, "shaping"_a = false, "papr"_a = py::none(),
        "oversample"_a = 1)
        .def("set_settings", setter(&transmitter::set_settings, "settings"), "settings"_a)
        .def("statistics",
             [](const transmitter& self) {
                 py::dict values = py::cast(self.statistics());
                 values["backlog_seconds"] = self.backlog();
                 return values;
             })
        .def("statistics_until", &transmitter::statistics_until, "sample"_a)
        .def("backlog", &transmitter::backlog);
    block_class<receiver>(
        module, "receiver",
        [](const std::vector<link_settings>& settings, const py::object& detector,
           int iterations, double max_offset, int threads, int antennas, bool keep_bad) {
            const detector_choice choice = detector_argument(detector);
            return receiver::make(settings, choice.name, iterations, max_offset, threads,
                                  antennas, keep_bad, choice.own);
        },
        "settings"_a = "mrim", "detector"_a = "ml", "iterations"_a = default_iterations,
        "max_offset"_a = 4.0, "threads"_a = 1, "antennas"_a = 1, "keep_bad"_a = false)
        .def(
            "set_settings",
            [](receiver& self, const py::object& settings) {
                const auto list =
                    argument<std::vector<link_settings>>("settings", settings);
                // It waits for the frame in hand, whose detector may be in Python.
                const py::gil_scoped_release release;
                self.set_settings(list);
            },
            "settings"_a)
        .def("statistics", &receiver::statistics);
}

} // namespace gr::mrimci
