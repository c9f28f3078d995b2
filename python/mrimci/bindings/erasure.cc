// SPDX-License-Identifier: GPL-3.0-or-later
// The erasure code: its two blocks, and what the command line needs of its core.

#include "block_class.h"

#include <gnuradio/mrimci/erasure_decoder.h>
#include <gnuradio/mrimci/erasure_encoder.h>

#include "link/erasure/stream_decoder.h"
#include "link/erasure/stream_encoder.h"

namespace gr::mrimci {
namespace {

byte_string from_python_bytes(const std::string& bytes)
{
    return {bytes.begin(), bytes.end()};
}

std::vector<byte_string> from_python_bytes(const std::vector<std::string>& list)
{
    std::vector<byte_string> strings;
    strings.reserve(list.size());
    for (const std::string& bytes : list)
        strings.push_back(from_python_bytes(bytes));
    return strings;
}

py::list to_python_bytes(const std::vector<byte_string>& strings)
{
    py::list list;
    for (const byte_string& each : strings)
        list.append(py::bytes(reinterpret_cast<const char*>(each.data()), each.size()));
    return list;
}

//! All parts, or none if the parity cannot give them.
py::list rebuilt_parts(const std::vector<std::string>& known,
                       const std::map<size_t, std::string>& rows)
{
    std::vector<byte_string> parts = from_python_bytes(known);
    std::map<size_t, byte_string> parity;
    for (const auto& [row, bytes] : rows)
        parity[row] = from_python_bytes(bytes);
    return rebuild_parts(parts, parity) ? to_python_bytes(parts) : py::list();
}

void bind_stream_coders(py::module_& module)
{
    using encoder = stream_encoder;
    py::class_<encoder>(module, "stream_encoder")
        .def(py::init([](const link_settings& settings, double rate, size_t gap,
                         double redundancy, double delay, int64_t part_bytes,
                         uint32_t stream) {
                 return encoder({redundancy, delay, part_bytes, stream},
                                air_time_of(settings, rate, gap));
             }),
             "settings"_a, "rate"_a, "gap"_a, "redundancy"_a, "max_delay"_a,
             "part_bytes"_a, "stream"_a)
        .def("add",
             [](encoder& self, const std::string& packet, double now, bool is_last) {
                 return to_python_bytes(
                     self.add(from_python_bytes(packet), now, is_last));
             })
        .def("poll",
             [](encoder& self, double now) { return to_python_bytes(self.poll(now)); })
        .def("finish",
             [](encoder& self, double now) { return to_python_bytes(self.finish(now)); })
        .def("due", &encoder::due)
        .def("backlog", &encoder::backlog)
        .def("delay", &encoder::delay)
        .def("statistics", &encoder::statistics);
    using decoder = stream_decoder;
    py::class_<decoder>(module, "stream_decoder")
        .def(py::init<>())
        .def("add",
             [](decoder& self, const std::string& payload, double now) {
                 return to_python_bytes(self.add(from_python_bytes(payload), now));
             })
        .def("poll",
             [](decoder& self, double now) { return to_python_bytes(self.poll(now)); })
        .def("flush", [](decoder& self) { return to_python_bytes(self.flush()); })
        .def("ended", &decoder::ended)
        .def("delay", &decoder::delay)
        .def("statistics", &decoder::statistics);
    module.attr("stream_overhead") = stream_overhead;
    module.attr("default_repair_delay") = stream_options::default_delay;
}

} // namespace

void bind_erasure(py::module_& module)
{
    module.attr("max_block_size") = max_block_size;
    module.attr("max_redundancy") = stream_options::max_redundancy;
    module.def("parity_of", [](const std::vector<std::string>& parts, size_t rows) {
        return to_python_bytes(parity_of(from_python_bytes(parts), rows));
    });
    module.def("rebuilt_parts", &rebuilt_parts);
    bind_stream_coders(module);

    block_class<erasure_encoder>(
        module, "erasure_encoder", &erasure_encoder::make, "settings"_a = "mrim",
        "samp_rate"_a = 1.92e6, "redundancy"_a = 0.25,
        "max_delay"_a = stream_options::default_delay, "payload_len"_a = 1000)
        .def("repair_delay", &erasure_encoder::repair_delay,
             "Seconds within which a loss is repaired.")
        .def("statistics", &erasure_encoder::statistics,
             "The counts packets, bytes, parts, parity_frames and dropped.");
    py::class_<erasure_decoder, gr::block, gr::basic_block, erasure_decoder::sptr>(
        module, "erasure_decoder", block_help("erasure_decoder"))
        .def(py::init(&erasure_decoder::make))
        .def("statistics", &erasure_decoder::statistics,
             "The counts packets, bytes, parts, parts_rebuilt, parts_lost, joined_at,\n"
             "streams, frames_foreign and dropped.");
}

} // namespace gr::mrimci
