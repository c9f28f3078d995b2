// SPDX-License-Identifier: GPL-3.0-or-later
// The link without GNU Radio, for the command line. None of it is public.

#include "arguments.h"

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/format/frame_format.h"
#include "link/format/report_names.h"
#include "link/measurement/ber_meter.h"
#include "link/measurement/frame_counter.h"

namespace gr::mrimci {
namespace {

py::dict described(const frame_report& report)
{
    const frame_header& header = report.header;
    py::dict frame(
        "status"_a = name_of(report.status), "kind"_a = name_of(header.kind),
        "sequence"_a = header.sequence, "length"_a = header.length,
        "settings_id"_a = header.settings_id, "layer1_rate"_a = header.layer1_rate,
        "start"_a = report.start, "samples"_a = report.samples,
        "snr_db"_a = report.snr_db, "carrier_offset"_a = report.carrier_offset,
        "clock_ppm"_a = report.clock_ppm, "level_db"_a = report.level_db,
        "doppler"_a = report.doppler, "interrupted"_a = report.interrupted,
        "interference_db"_a = report.interference_db,
        "payload"_a = py::bytes(reinterpret_cast<const char*>(report.payload.data()),
                                report.payload.size()));
    if (const frame_observations& seen = report.observed; !seen.grid.empty())
        frame["observed"] =
            py::dict("y"_a = array_of(seen.y), "h"_a = array_of(seen.h),
                     "noise_var"_a = seen.noise_var, "grid"_a = array_of(seen.grid),
                     "bit_planes"_a = array_of(report.details.raw_bits),
                     "layers_ok"_a = report.layer_ok);
    return frame;
}

//! Returns its frames, as a callback would need the interpreter's lock.
class collecting_receiver
{
public:
    collecting_receiver(const py::object& settings, const detector_choice& detector,
                        int iterations, double max_offset, int threads, int antennas)
        : d_link(
              argument<std::vector<link_settings>>("settings", settings),
              [this](const frame_report& report) { d_reports.push_back(report); },
              {detector.name, iterations, max_offset, threads, antennas, detector.own}),
          d_antennas(antennas)
    {
    }

    //! Several antennas come as rows.
    py::list push(const array<cfloat>& samples)
    {
        if (d_antennas > 1 && (samples.ndim() != 2 || samples.shape(0) != d_antennas))
            reject("the samples need one row for each of the ", d_antennas, " antennas");
        const py::ssize_t count = samples.size() / d_antennas;
        std::vector<const cfloat*> rows(d_antennas);
        for (int antenna = 0; antenna < d_antennas; ++antenna)
            rows[antenna] = samples.data() + antenna * count;
        return frames_of([&] { d_link.push_antennas(rows.data(), count); });
    }
    py::list flush()
    {
        return frames_of([&] { d_link.flush(); });
    }
    py::list wait()
    {
        return frames_of([&] { d_link.wait(); });
    }
    //! Counts errors from now on, as a BER monitor does.
    void measure(double sample_rate)
    {
        d_meter.emplace(1, sample_rate);
        d_link.set_details(true, false);
    }
    //! Adds what a detector works on, and its decisions, to each frame.
    void observe()
    {
        d_link.set_details(true, false);
        d_link.set_observations(true);
    }
    link_metrics figures() const { return d_meter.value().total(); }
    void add_missed_samples(uint64_t count)
    {
        d_link.add_missed_samples(count);
        d_missed += count;
        if (d_meter)
            d_meter->advance(d_link.statistics().samples, d_missed);
    }
    std::map<std::string, uint64_t> statistics() const
    {
        return by_name(d_link.statistics());
    }

private:
    template <class Step>
    py::list frames_of(Step step)
    {
        {
            const py::gil_scoped_release release;
            step();
            for (size_t i = 0; d_meter && i < d_reports.size(); ++i)
                d_meter->add(d_reports[i]);
        }
        py::list frames;
        for (const frame_report& report : std::exchange(d_reports, {}))
            frames.append(described(report));
        return frames;
    }

    std::vector<frame_report> d_reports;
    link_receiver d_link;
    int d_antennas;
    std::optional<ber_meter> d_meter;
    uint64_t d_missed = 0;
};

py::dict describe_link(const link_settings& settings, int64_t length)
{
    const frame_format format(settings);
    const size_t bytes =
        format.checked_length(in_range("payload", length, 1, longest_payload));
    const frame_header header = format.header(bytes, 0, frame_kind::packet);
    const block_coder coder = format.coding().coder(
        format.subblocks(bytes), 8 * (bytes + crc_bytes), header.layer1_rate);
    py::list layers;
    for (const auto& layer : coder.layers())
        layers.append(py::make_tuple(layer.n(), layer.k()));
    return py::dict("scheme"_a = format.scheme().name(),
                    "code"_a = format.coding().code().name, "settings_id"_a = format.id(),
                    "fft_len"_a = settings.fft_len, "cp_len"_a = settings.cp_len,
                    "data_carriers"_a = format.grid().data_slots.size(),
                    "pilot_carriers"_a = format.grid().pilot_slots.size(),
                    "training"_a = settings.training, "streams"_a = settings.streams,
                    "ports"_a = format.ports(), "format"_a = format.version(),
                    "payload_bytes"_a = bytes, "longest_payload"_a = format.longest(),
                    "frame_symbols"_a = format.shape(bytes).symbols(),
                    "frame_samples"_a = format.samples(bytes), "layers"_a = layers);
}

//! The samples, as a row for each port if there are several, and the count of clipped
//! values.
py::tuple written_frame(link_transmitter& link, const std::string& payload,
                        uint32_t sequence, const std::string& kind)
{
    const auto count = static_cast<py::ssize_t>(link.frame_samples(payload.size()));
    const auto ports = static_cast<py::ssize_t>(link.ports());
    array<cfloat> samples(ports > 1 ? std::vector{ports, count} : std::vector{count});
    std::vector<cfloat*> rows(ports);
    for (py::ssize_t port = 0; port < ports; ++port)
        rows[port] = samples.mutable_data() + port * count;
    const size_t clipped =
        link.write_ports(reinterpret_cast<const uint8_t*>(payload.data()), payload.size(),
                         sequence, rows.data(), kind_named(kind));
    return py::make_tuple(samples, clipped);
}

} // namespace

void bind_link(py::module_& module)
{
    with_constructor(
        py::class_<link_transmitter>(module, "link_transmitter"),
        [](const link_settings& settings, double backoff_db, bool shaping,
           const py::object& papr, int oversample) {
            return std::make_unique<link_transmitter>(
                settings, backoff_db, waveform_argument(shaping, papr, oversample));
        },
        "settings"_a, "backoff_db"_a = default_backoff_db, "shaping"_a = false,
        "papr"_a = py::none(), "oversample"_a = 1)
        .def_property_readonly("backoff_db", &link_transmitter::backoff_db)
        .def_property_readonly("papr_db", &link_transmitter::papr_db)
        .def("frame_samples", &link_transmitter::frame_samples)
        .def_property_readonly("ports", &link_transmitter::ports)
        .def("write", &written_frame, "payload"_a, "sequence"_a = 0, "kind"_a = "packet");
    const receiver_options usual;
    with_constructor(
        py::class_<collecting_receiver>(module, "link_receiver"),
        [](const py::object& settings, const py::object& detector, int iterations,
           double max_offset, int threads, int antennas) {
            return std::make_unique<collecting_receiver>(
                settings, detector_argument(detector), iterations, max_offset, threads,
                antennas);
        },
        "settings"_a, "detector"_a = usual.detector, "iterations"_a = usual.iterations,
        "max_offset"_a = usual.max_offset, "threads"_a = usual.threads,
        "antennas"_a = usual.antennas)
        .def("push", &collecting_receiver::push)
        .def("flush", &collecting_receiver::flush)
        .def("wait", &collecting_receiver::wait)
        .def("observe", &collecting_receiver::observe)
        .def("measure", &collecting_receiver::measure)
        .def("figures", &collecting_receiver::figures)
        .def("add_missed_samples", &collecting_receiver::add_missed_samples)
        .def("statistics", &collecting_receiver::statistics);
    module.def("test_payload", [](uint32_t sequence, uint16_t length) {
        std::string payload(length, 0);
        write_test_payload(sequence, length, reinterpret_cast<uint8_t*>(payload.data()));
        return py::bytes(payload);
    });
    module.def("describe_link", &describe_link);
    module.def("settings_id",
               [](const link_settings& settings) { return frame_format(settings).id(); });
    module.attr("default_iterations") = default_iterations;
    module.attr("default_backoff_db") = default_backoff_db;
}

} // namespace gr::mrimci
