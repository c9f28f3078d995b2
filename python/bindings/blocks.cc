// The GNU Radio blocks, and the entry point of the extension.

#include "arguments.h"

#include <gnuradio/mrimci/ber_monitor.h>
#include <gnuradio/mrimci/channel_estimate_sink.h>
#include <gnuradio/mrimci/channel_estimator.h>
#include <gnuradio/mrimci/ci_interleaver.h>
#include <gnuradio/mrimci/detector.h>
#include <gnuradio/mrimci/frame_modulator.h>
#include <gnuradio/mrimci/frame_synchronizer.h>
#include <gnuradio/mrimci/im_mapper.h>
#include <gnuradio/mrimci/ldpc_two_layer_decoder.h>
#include <gnuradio/mrimci/ldpc_two_layer_encoder.h>
#include <gnuradio/mrimci/mirror_channel.h>
#include <gnuradio/mrimci/receiver.h>
#include <gnuradio/mrimci/space_time_detector.h>
#include <gnuradio/mrimci/space_time_encoder.h>
#include <gnuradio/mrimci/subcarrier_allocator.h>
#include <gnuradio/mrimci/subcarrier_deallocator.h>
#include <gnuradio/mrimci/test_frame_source.h>
#include <gnuradio/mrimci/transmitter.h>

namespace gr::mrimci {
namespace {

template <class Block, class Make, class... Arguments>
auto block_class(py::module_& module, const char* name, const char* summary, Make make,
                 const Arguments&... arguments)
{
    using type = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;
    return with_constructor(type(module, name, summary), make, arguments...);
}

//! For a constructor whose first argument is a space-time scheme.
template <class Block, class... Rest>
auto with_scheme(std::shared_ptr<Block> (*make)(const std::string&, Rest...))
{
    return [make](const py::object& scheme, Rest... rest) {
        return make(space_time_argument("scheme", scheme), rest...);
    };
}

void bind_whole_link(py::module_& module)
{
    block_class<transmitter>(
        module, "transmitter", "PDUs or bytes in, frames of samples out.",
        &transmitter::make, "settings"_a = "mrim", "payload_len"_a = 1000, "gap"_a = 0,
        "continuous"_a = false, "backoff_db"_a = default_backoff_db)
        .def("set_settings", setter(&transmitter::set_settings, "settings"), "settings"_a)
        .def("statistics", &transmitter::statistics);
    block_class<receiver>(module, "receiver",
                          "Samples in; PDUs, bytes, frame reports and statistics out. "
                          "Takes a list of settings too.",
                          &receiver::make, "settings"_a = "mrim", "detector"_a = "ml",
                          "iterations"_a = default_iterations, "max_offset"_a = 4.0,
                          "threads"_a = 1)
        .def("set_settings", setter(&receiver::set_settings, "settings"), "settings"_a)
        .def("statistics", &receiver::statistics);
}

void bind_stages(py::module_& module)
{
    const py::arg_v settings = "settings"_a = "mrim";
    block_class<ldpc_two_layer_encoder>(
        module, "ldpc_two_layer_encoder", "Payloads to channel bits.",
        &ldpc_two_layer_encoder::make, settings, "payload_len"_a = 1000);
    block_class<im_mapper>(module, "im_mapper",
                           "Channel bits, or payloads, to subblocks.", &im_mapper::make,
                           settings, "payload_len"_a = 1000);
    block_class<ci_interleaver>(module, "ci_interleaver", "Coordinate interleaving.",
                                &ci_interleaver::make, settings);
    block_class<subcarrier_allocator>(module, "subcarrier_allocator",
                                      "Subblocks to OFDM symbols with pilots.",
                                      &subcarrier_allocator::make, settings);
    block_class<frame_modulator>(module, "frame_modulator",
                                 "OFDM symbols to tagged bursts.", &frame_modulator::make,
                                 settings, "gap"_a = 0,
                                 "backoff_db"_a = default_backoff_db);
    block_class<frame_synchronizer>(
        module, "frame_synchronizer",
        "Finds frames, and removes DC and the carrier offset.", &frame_synchronizer::make,
        settings, "max_offset"_a = 4.0);
    block_class<channel_estimator>(module, "channel_estimator",
                                   "A frame's samples to carriers and their channel.",
                                   &channel_estimator::make, settings);
    block_class<subcarrier_deallocator>(
        module, "subcarrier_deallocator",
        "OFDM symbols and their channel to subblocks and theirs.",
        &subcarrier_deallocator::make, settings);
    block_class<detector>(module, "detector",
                          "Subblocks and their channel to uncoded payloads.",
                          &detector::make, settings, "detector"_a = "ml")
        .def("statistics", &detector::statistics);
    block_class<ldpc_two_layer_decoder>(
        module, "ldpc_two_layer_decoder",
        "Subblocks and their channel to decoded payloads.", &ldpc_two_layer_decoder::make,
        "settings"_a, "iterations"_a = default_iterations)
        .def("statistics", &ldpc_two_layer_decoder::statistics);
}

void bind_measurement(py::module_& module)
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

void bind_space_time_blocks(py::module_& module)
{
    const py::arg_v scheme = "scheme"_a = "ciod-mbm1";
    block_class<space_time_encoder>(module, "space_time_encoder",
                                    "Bits to antenna streams and mirror states.",
                                    with_scheme(&space_time_encoder::make), scheme);
    block_class<mirror_channel>(
        module, "mirror_channel", "Emulates RF mirrors and flat Rayleigh fading.",
        with_scheme(&mirror_channel::make), scheme, "snr_db"_a = 20.0, "seed"_a = 0)
        .def("set_snr_db", setter(&mirror_channel::set_snr_db, "snr_db"), "snr_db"_a);
    block_class<space_time_detector>(
        module, "space_time_detector", "Received blocks and their gains to bits.",
        with_scheme(&space_time_detector::make), scheme, "detector"_a = "ml");
}

} // namespace

PYBIND11_MODULE(_native, module)
{
    py::module_::import("gnuradio.gr");
    module.attr("version") = MRIMCI_VERSION;
    bind_core(module);
    bind_internal(module);
    bind_whole_link(module);
    bind_stages(module);
    bind_measurement(module);
    bind_space_time_blocks(module);
}

} // namespace gr::mrimci
