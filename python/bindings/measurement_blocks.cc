// The blocks that measure a link.

#include "block_class.h"

#include <gnuradio/mrimci/ber_monitor.h>
#include <gnuradio/mrimci/channel_estimate_sink.h>
#include <gnuradio/mrimci/test_frame_source.h>

namespace gr::mrimci {

void bind_measurement_blocks(py::module_& module)
{
    block_class<test_frame_source>(module, "test_frame_source",
                                   "Payloads that follow from their sequence numbers.",
                                   &test_frame_source::make, "payload_len"_a = 1000,
                                   "frames"_a = 0, "first_sequence"_a = 0);
    block_class<ber_monitor>(
        module, "ber_monitor", "Error rates of test frames.",
        [](double samp_rate, int window, double interval, const py::object& path) {
            return ber_monitor::make(samp_rate, window, interval,
                                     path_argument("csv_path", path));
        },
        "samp_rate"_a = 1.92e6, "window"_a = 100, "interval"_a = 0.5, "csv_path"_a = "")
        .def("total", &ber_monitor::total)
        .def("window", &ber_monitor::window)
        .def("reset", &ber_monitor::reset);
    using sink = channel_estimate_sink;
    block_class<sink>(
        module, "channel_estimate_sink", "The channel of the latest frame.",
        [](const py::object& path) { return sink::make(path_argument("path", path)); },
        "path"_a = "")
        .def("frames", &sink::frames)
        .def("response",
             [](const sink& self) { return py::array(py::cast(self.response())); })
        .def("delay_profile",
             [](const sink& self) { return py::array(py::cast(self.delay_profile())); })
        .def("equalized",
             [](const sink& self) { return py::array(py::cast(self.equalized())); })
        .def("snr_db", &sink::snr_db)
        .def("level_db", &sink::level_db)
        .def("carrier_offset", &sink::carrier_offset)
        .def("clock_ppm", &sink::clock_ppm);
}

} // namespace gr::mrimci
