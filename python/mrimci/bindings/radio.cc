// SPDX-License-Identifier: GPL-3.0-or-later
// What mrimci.radio_sink and radio_source are built on.

#include "bindings.h"

#include "blocks/radio/device_block.h"
#include "blocks/radio/rate_converter.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

array<gr_complex> convert(rate_converter& self, const array<gr_complex>& samples,
                          bool flush)
{
    const auto channels = static_cast<py::ssize_t>(self.channels());
    if (samples.ndim() != 2 || samples.shape(0) != channels)
        reject("the samples must have the shape (", channels, ", n)");
    gr_vector_const_void_star inputs;
    for (py::ssize_t channel = 0; channel < channels; ++channel)
        inputs.push_back(samples.data() + channel * samples.shape(1));
    self.convert(inputs, samples.shape(1), flush);
    array<gr_complex> result({channels, static_cast<py::ssize_t>(self.size())});
    for (size_t channel = 0; channel < self.channels(); ++channel)
        std::copy_n(self.output(channel), self.size(),
                    result.mutable_data() + channel * self.size());
    return result;
}

} // namespace

void bind_radio(py::module_& module)
{
    py::class_<device_block, gr::block, gr::basic_block, device_block::sptr>(
        module, "device_block")
        .def_static("sink", &device_block::make_sink)
        .def_static("source", &device_block::make_source)
        .def("poll", &device_block::poll)
        .def("statistics", &device_block::statistics)
        .def("running", &device_block::running)
        .def("failure", &device_block::failure)
        .def("fail", &device_block::fail)
        .def("_end_between_frames", &device_block::end_between_frames)
        .def("set_clock_offset", &device_block::set_clock_offset);
    py::class_<rate_converter>(module, "rate_converter")
        .def(py::init<double, double, size_t, double>(), "from_rate"_a, "to_rate"_a,
             "channels"_a = 1, "band_edge"_a = 0.0)
        .def("convert", &convert, "samples"_a, "flush"_a = false);
}

} // namespace gr::mrimci
