// SPDX-License-Identifier: GPL-3.0-or-later
// The channel emulator: its block, and its core for numpy.

#include "block_class.h"
#include "channel_files.h"

#include "blocks/channel_emulator_impl.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

//! It holds no Python object, so any thread may call it or drop it.
channel_file read_in_python(const channel_spec& channel)
{
    const py::gil_scoped_acquire lock;
    return reader_from(
        py::module_::import("gnuradio.mrimci._lab.experiments").attr("read_channel"))(
        channel);
}

//! Gives `make` the arguments of the block.
template <class Class, class Make>
Class with_emulator_arguments(Class type, Make make)
{
    return with_constructor(
        type,
        [make](const std::string& channel, double snr_db, const link_settings& settings,
               double samp_rate, double backoff_db, int64_t seed, bool fit_radio,
               int oversample) {
            return make(channel, snr_db,
                        emulator_options{settings, samp_rate, backoff_db,
                                         static_cast<uint64_t>(seed), fit_radio,
                                         oversample},
                        &read_in_python);
        },
        "channel"_a = "awgn", "snr_db"_a = INFINITY, "settings"_a = "mrim",
        "samp_rate"_a = 1.92e6, "backoff_db"_a = default_backoff_db, "seed"_a = 0,
        "fit_radio"_a = false, "oversample"_a = 1);
}

//! Several ports or antennas are rows. One antenna is a row only if the input has rows.
array<cfloat> emulated(link_emulator& emulator, const array<cfloat>& samples,
                       bool new_burst)
{
    const auto ports = static_cast<py::ssize_t>(emulator.ports());
    const auto antennas = static_cast<py::ssize_t>(emulator.antennas());
    if (samples.ndim() < 1 || samples.ndim() > 2 ||
        (samples.ndim() == 2 ? samples.shape(0) : 1) != ports)
        reject("the samples need ", ports == 1 ? "one row" : "a row for each port",
               ", as these settings send on ", ports);
    const py::ssize_t count = samples.size() / ports;
    const bool rows = antennas > 1 || (samples.ndim() == 2 && ports == 1);
    array<cfloat> received(rows ? std::vector{antennas, count} : std::vector{count});
    std::vector<const cfloat*> in(ports);
    std::vector<cfloat*> out(antennas);
    for (py::ssize_t port = 0; port < ports; ++port)
        in[port] = samples.data() + port * count;
    for (py::ssize_t antenna = 0; antenna < antennas; ++antenna)
        out[antenna] = received.mutable_data() + antenna * count;
    {
        const py::gil_scoped_release release;
        if (new_burst)
            emulator.begin_burst();
        emulator.process(in.data(), count, out.data());
    }
    return received;
}

} // namespace

void bind_emulator(py::module_& module)
{
    using block =
        py::class_<channel_emulator, gr::block, gr::basic_block, channel_emulator::sptr>;
    with_emulator_arguments(
        block(module, "channel_emulator", block_help("channel_emulator")),
        &make_channel_emulator)
        .def("set_channel", setter(&channel_emulator::set_channel, "channel"),
             "channel"_a)
        .def("set_snr_db", setter(&channel_emulator::set_snr_db, "snr_db"), "snr_db"_a)
        .def("antennas", &channel_emulator::antennas)
        .def("statistics", &channel_emulator::statistics);

    with_emulator_arguments(py::class_<link_emulator>(module, "link_emulator"),
                            [](const auto&... arguments) {
                                return std::make_unique<link_emulator>(arguments...);
                            })
        .def_property_readonly(
            "name", [](const link_emulator& self) { return self.channel().name; })
        .def_property_readonly(
            "file", [](const link_emulator& self) { return self.channel().file; })
        .def("antennas", &link_emulator::antennas)
        .def("gain", &link_emulator::gain)
        .def("set_snr_db", &link_emulator::set_snr_db)
        .def("set_backoff_db", &link_emulator::set_backoff_db)
        .def("process", &emulated, "samples"_a, "new_burst"_a = true)
        .def("statistics", [](const link_emulator& self) {
            return py::dict("clipped"_a = self.clipped());
        });
}

} // namespace gr::mrimci
