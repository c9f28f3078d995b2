// SPDX-License-Identifier: GPL-3.0-or-later
// What mrimci.radio_sink and radio_source are built on.

#include "bindings.h"

#include "blocks/radio/device_block.h"
#include "blocks/radio/rate_converter.h"
#include "support/errors.h"

#include <pybind11/functional.h>

#if __has_include(<gnuradio/soapy/block.h>)
#include <gnuradio/soapy/block.h>
#define MRIMCI_HAS_SOAPY
#endif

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

//! The driver's key and the hardware's, which gr-soapy's bindings lack. With `serial`,
//! also the details that tell two devices of a kind apart.
py::tuple soapy_identity([[maybe_unused]] const gr::block_sptr& block,
                         [[maybe_unused]] bool serial)
{
#ifdef MRIMCI_HAS_SOAPY
    if (const auto* device = dynamic_cast<const gr::soapy::block*>(block.get()))
        return py::make_tuple(device->get_driver_key(), device->get_hardware_key(),
                              serial ? device->get_hardware_info()
                                     : gr::soapy::kwargs_t{});
#endif
    reject("gr-mrimci was built without GNU Radio's Soapy module; build it again");
}

void set_handlers(device_block& self, std::function<void()> before_start,
                  std::function<void()> after_start,
                  std::function<void(const pmt::pmt_t&)> command)
{
    self.set_handlers(
        {std::move(before_start), std::move(after_start), std::move(command)});
}

void bind_device_block(py::module_& module)
{
    py::class_<device_traits>(module, "device_traits")
        .def(py::init<>())
        .def_readwrite("rate", &device_traits::rate)
        .def_readwrite("shift", &device_traits::shift)
        .def_readwrite("timed", &device_traits::timed)
        .def_readwrite("exact_buffers", &device_traits::exact_buffers)
        .def_readwrite("latency", &device_traits::latency)
        .def_readwrite("capacity", &device_traits::capacity)
        .def_readwrite("reports_overflows", &device_traits::reports_overflows)
        .def_readwrite("has_sample_clock", &device_traits::has_sample_clock);
    py::class_<device_block, gr::block, gr::basic_block, device_block::sptr>(
        module, "device_block")
        .def_static("sink", &device_block::make_sink)
        .def_static("source", &device_block::make_source)
        .def("_set_handlers", &set_handlers)
        .def("poll", &device_block::poll)
        .def("statistics", &device_block::statistics)
        .def("_starting", &device_block::starting)
        .def("running", &device_block::running)
        .def("failure", &device_block::failure)
        .def("fail", &device_block::fail)
        .def("_note_gain", &device_block::note_gain)
        .def("_release_device", &device_block::release_device)
        .def("_replace_device", &device_block::replace_device)
        .def("_replace_failure", &device_block::replace_failure)
        .def("_end_between_frames", &device_block::end_between_frames)
        .def("set_clock_offset", &device_block::set_clock_offset)
        .def("_set_retuning", &device_block::set_retuning);
    // Python's own weak references end with the Python object, not with the block.
    using weak_block = std::weak_ptr<device_block>;
    py::class_<weak_block>(module, "weak_device_block")
        .def(py::init<const device_block::sptr&>())
        .def("__call__", [](const weak_block& self) { return self.lock(); });
}

} // namespace

void bind_radio(py::module_& module)
{
    bind_device_block(module);
    module.def("soapy_identity", &soapy_identity, "block"_a, "serial"_a = false);
    py::class_<rate_converter>(module, "rate_converter")
        .def(py::init<double, double, size_t, double>(), "from_rate"_a, "to_rate"_a,
             "channels"_a = 1, "band_edge"_a = 0.0)
        .def("convert", &convert, "samples"_a, "flush"_a = false);
}

} // namespace gr::mrimci
