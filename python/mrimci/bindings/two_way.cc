// SPDX-License-Identifier: GPL-3.0-or-later
// The two-way link: its block, its ladder, and a station for simulations.

#include "arguments.h"
#include "block_help.h"

#include <gnuradio/mrimci/two_way_station.h>

#include "link/two_way/simulated_station.h"

namespace gr::mrimci {
namespace {

//! Gives nothing up for its age, and keeps its packets until Python takes them.
class collecting_station
{
public:
    collecting_station(const std::vector<link_settings>& ladder, int address, int peer,
                       uint64_t seed, const std::string& detector, int iterations,
                       double max_offset, int threads, const std::string& papr)
        : d_link(ladder, {address, peer, INFINITY, INFINITY, seed},
                 {[this](const byte_string& packet) {
                      d_received.append(packet.begin(), packet.end());
                  },
                  [](const byte_string&) {}},
                 {detector, iterations, max_offset, threads}, papr)
    {
    }

    void send(const std::string& packet)
    {
        d_link.station().protocol().send({packet.begin(), packet.end()}, d_link.now());
    }

    void hear(const array<std::complex<float>>& samples)
    {
        d_link.hear(samples.data(), samples.size());
    }

    array<std::complex<float>> speak(py::ssize_t count)
    {
        array<std::complex<float>> samples(count);
        d_link.speak(samples.mutable_data(), count);
        return samples;
    }

    py::bytes take_received() { return std::exchange(d_received, {}); }
    size_t backlog_bytes() { return d_link.station().protocol().backlog_bytes(); }
    std::map<std::string, double> statistics()
    {
        return d_link.station().statistics(d_link.now());
    }

private:
    std::string d_received;
    simulated_station d_link;
};

py::list describe_ladder(const std::vector<link_settings>& settings)
{
    py::list rungs;
    for (const ladder_rung& rung : make_ladder(settings, 1))
        rungs.append(py::dict("scheme"_a = rung.scheme, "code"_a = rung.code,
                              "threshold_db"_a = rung.model.threshold_db,
                              "payload_bytes"_a = rung.model.payload_bytes,
                              "frame_samples"_a =
                                  rung.model.air_seconds(rung.model.payload_bytes)));
    return rungs;
}

} // namespace

void bind_two_way(py::module_& module)
{
    using block = py::class_<two_way_station, gr::hier_block2, gr::basic_block,
                             std::shared_ptr<two_way_station>>;
    const receiver_options usual;
    with_constructor(
        block(module, "two_way_station", block_help("two_way_station")),
        [](int address, int peer, double samp_rate,
           const std::vector<link_settings>& ladder, double max_delay, double timeout,
           bool continuous, double backoff_db, const std::string& detector,
           int iterations, double max_offset, int threads, bool shaping,
           const py::object& papr, int oversample) {
            return two_way_station::make(address, peer, samp_rate, ladder, max_delay,
                                         timeout, continuous, backoff_db, detector,
                                         iterations, max_offset, threads,
                                         waveform_argument(shaping, papr, oversample));
        },
        "address"_a = 1, "peer"_a = 2, "samp_rate"_a = 1.92e6, "ladder"_a = py::tuple(),
        "max_delay"_a = two_way_station::default_max_delay,
        "timeout"_a = two_way_station::default_timeout, "continuous"_a = false,
        "backoff_db"_a = default_backoff_db, "detector"_a = usual.detector,
        "iterations"_a = usual.iterations, "max_offset"_a = usual.max_offset,
        "threads"_a = usual.threads, "shaping"_a = false, "papr"_a = py::none(),
        "oversample"_a = 1)
        .def("statistics", &two_way_station::statistics);
    define_function(
        module, "default_ladder",
        "The two-way link's rungs, or MCS table: a list of link_settings, from the\n"
        "most robust up, with the FFT size and the carriers of `settings`.",
        &default_ladder, "settings"_a = "mrim");

    module.def("describe_ladder", &describe_ladder);
    module.attr("default_max_delay") = two_way_station::default_max_delay;
    module.attr("default_timeout") = two_way_station::default_timeout;
    py::class_<collecting_station>(module, "simulated_station")
        .def(py::init<const std::vector<link_settings>&, int, int, uint64_t,
                      const std::string&, int, double, int, const std::string&>(),
             "ladder"_a, "address"_a, "peer"_a, "seed"_a, "detector"_a = usual.detector,
             "iterations"_a = usual.iterations, "max_offset"_a = usual.max_offset,
             "threads"_a = usual.threads, "papr"_a = "off")
        .def_readonly_static("sample_rate", &simulated_station::sample_rate)
        .def("send", &collecting_station::send)
        .def("hear", &collecting_station::hear)
        .def("speak", &collecting_station::speak)
        .def("take_received", &collecting_station::take_received)
        .def("backlog_bytes", &collecting_station::backlog_bytes)
        .def("statistics", &collecting_station::statistics);
}

} // namespace gr::mrimci
