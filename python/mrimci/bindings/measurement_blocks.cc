// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that measure a link.

#include "block_class.h"

#include "blocks/input_probe.h"

#include <gnuradio/mrimci/ber_monitor.h>
#include <gnuradio/mrimci/channel_estimate_sink.h>
#include <gnuradio/mrimci/test_frame_source.h>

namespace gr::mrimci {
namespace {

//! Shaped (antennas, ports, carriers) if there are several paths.
py::array response_by_path(const channel_estimate_sink& sink)
{
    const size_t antennas = sink.antennas(), ports = sink.ports();
    py::array response(py::cast(sink.response()));
    if (antennas * ports == 1 || response.size() % (antennas * ports) != 0)
        return response;
    return response.attr("reshape")(antennas, ports, -1);
}

} // namespace

void bind_measurement_blocks(py::module_& module)
{
    block_class<test_frame_source>(module, "test_frame_source", &test_frame_source::make,
                                   "payload_len"_a = 1000, "frames"_a = 0,
                                   "first_sequence"_a = 0);
    block_class<ber_monitor>(
        module, "ber_monitor",
        [](double samp_rate, int window, double interval, const py::object& path,
           bool by_settings) {
            return ber_monitor::make(samp_rate, window, interval,
                                     path_argument("csv_path", path), by_settings);
        },
        "samp_rate"_a = 1.92e6, "window"_a = 100, "interval"_a = 0.5, "csv_path"_a = "",
        "by_settings"_a = false)
        .def("total", &ber_monitor::total)
        .def("window", &ber_monitor::window)
        .def("lap", &ber_monitor::lap)
        .def("set_gain", setter(&ber_monitor::set_gain, "gain_db"), "gain_db"_a)
        .def("reset", &ber_monitor::reset);
    using sink = channel_estimate_sink;
    block_class<sink>(
        module, "channel_estimate_sink",
        [](const py::object& path, double interval) {
            return sink::make(path_argument("path", path), interval);
        },
        "path"_a = "", "interval"_a = 0.0)
        .def("frames", &sink::frames)
        .def("response", &response_by_path)
        .def("delay_profile",
             [](const sink& self) { return py::array(py::cast(self.delay_profile())); })
        .def("equalized",
             [](const sink& self) { return py::array(py::cast(self.equalized())); })
        .def("snr_db", &sink::snr_db)
        .def("level_db", &sink::level_db)
        .def("carrier_offset", &sink::carrier_offset)
        .def("clock_ppm", &sink::clock_ppm)
        .def("doppler", &sink::doppler)
        .def("interference_db", &sink::interference_db);
    py::class_<input_probe, gr::block, gr::basic_block, input_probe::sptr>(module,
                                                                           "input_probe")
        .def(py::init(&input_probe::make))
        .def("take_reading", [](input_probe& self) {
            const input_probe::reading taken = self.take_reading();
            py::list samples;
            for (const auto& antenna : taken.samples)
                samples.append(array_of(antenna));
            return py::make_tuple(taken.values, samples);
        });
}

} // namespace gr::mrimci
