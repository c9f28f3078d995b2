// What the command line and the lab need of the core. None of it is public.

#include "arguments.h"

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/format/frame_format.h"
#include "link/format/report_names.h"
#include "link/measurement/frame_counter.h"
#include "modulation/codebooks/codeword_table.h"
#include "modulation/registry.h"
#include "modulation/space_time/space_time.h"
#include "simulation/experiment.h"
#include "simulation/workloads.h"

namespace gr::mrimci {
namespace {

//! Returns its frames, as a callback would need the interpreter's lock.
class collecting_receiver
{
public:
    collecting_receiver(const py::object& settings, const std::string& detector,
                        int iterations, double max_offset, int threads)
        : d_link(argument<std::vector<link_settings>>("settings", settings),
                 [this](const frame_report& report) { d_reports.push_back(report); },
                 {detector, iterations, max_offset, threads})
    {
    }

    py::list push(const array<cfloat>& samples)
    {
        return frames_of([&] { d_link.push(samples.data(), samples.size()); });
    }
    py::list flush()
    {
        return frames_of([&] { d_link.flush(); });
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
        }
        py::list frames;
        for (const frame_report& report : std::exchange(d_reports, {}))
            frames.append(py::dict(
                "status"_a = name_of(report.status),
                "kind"_a = name_of(report.header.kind),
                "sequence"_a = report.header.sequence, "length"_a = report.header.length,
                "settings_id"_a = report.header.settings_id, "start"_a = report.start,
                "snr_db"_a = report.snr_db, "carrier_offset"_a = report.carrier_offset,
                "clock_ppm"_a = report.clock_ppm,
                "payload"_a =
                    py::bytes(reinterpret_cast<const char*>(report.payload.data()),
                              report.payload.size())));
        return frames;
    }

    std::vector<frame_report> d_reports;
    link_receiver d_link;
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
                    "payload_bytes"_a = bytes, "longest_payload"_a = format.longest(),
                    "frame_symbols"_a = format.shape(bytes).symbols(),
                    "frame_samples"_a = format.samples(bytes), "layers"_a = layers);
}

void bind_link(py::module_& module)
{
    py::class_<link_transmitter>(module, "link_transmitter")
        .def(py::init<const link_settings&, double>(), "settings"_a,
             "backoff_db"_a = default_backoff_db)
        .def(
            "write",
            [](link_transmitter& self, const std::string& payload, uint32_t sequence,
               const std::string& kind) {
                array<cfloat> samples(
                    static_cast<py::ssize_t>(self.frame_samples(payload.size())));
                const size_t clipped = self.write(
                    reinterpret_cast<const uint8_t*>(payload.data()), payload.size(),
                    sequence, samples.mutable_data(), kind_named(kind));
                return py::make_tuple(samples, clipped);
            },
            "payload"_a, "sequence"_a = 0, "kind"_a = "packet");
    const receiver_options usual;
    py::class_<collecting_receiver>(module, "link_receiver")
        .def(py::init<const py::object&, const std::string&, int, double, int>(),
             "settings"_a, "detector"_a = usual.detector,
             "iterations"_a = usual.iterations, "max_offset"_a = usual.max_offset,
             "threads"_a = usual.threads)
        .def("push", &collecting_receiver::push)
        .def("flush", &collecting_receiver::flush)
        .def("statistics", &collecting_receiver::statistics);
    module.def("describe_link", &describe_link);
    module.def("settings_id",
               [](const link_settings& settings) { return frame_format(settings).id(); });
}

void bind_lab(py::module_& module)
{
    py::class_<experiment>(module, "experiment")
        .def(py::init([](const std::string& scheme, const std::string& code,
                         const std::string& channel, const std::string& csi,
                         const std::string& detector, int iterations, int carriers) {
            return make_experiment(
                {scheme, code, channel, csi, detector, iterations, carriers});
        }))
        .def_property_readonly("settings",
                               [](const experiment& self) {
                                   const experiment_settings& used = self.settings();
                                   return py::dict(
                                       "scheme"_a = used.scheme, "code"_a = used.code,
                                       "channel"_a = used.channel, "csi"_a = used.csi,
                                       "detector"_a = used.detector,
                                       "iterations"_a = used.iterations,
                                       "carriers"_a = used.carriers);
                               })
        .def_property_readonly("efficiency", &experiment::efficiency)
        .def_property_readonly("burst", &experiment::burst)
        .def_property_readonly("layers", &experiment::layers)
        .def(
            "run",
            [](const experiment& self, double snr_db, uint64_t seed,
               const std::vector<uint64_t>& batches) {
                std::vector<std::vector<uint64_t>> rows;
                for (const uint64_t batch : batches) {
                    const error_counts counts = self.run(snr_db, seed, batch);
                    error_counts::for_each(counts, [&row = rows.emplace_back()](
                                                       const char*, uint64_t value) {
                        row.push_back(value);
                    });
                }
                return rows;
            },
            without_gil());

    std::vector<std::string> names;
    const error_counts none;
    error_counts::for_each(
        none, [&names](const char* name, uint64_t) { names.emplace_back(name); });
    module.attr("count_names") = names;
    module.def("confidence_interval",
               [](double errors, double trials, double squared_errors, double frames,
                  double burst) {
                   const interval bounds =
                       confidence_interval(errors, trials, squared_errors, frames, burst);
                   return std::pair(bounds.low, bounds.high);
               });
}

void bind_workloads(py::module_& module)
{
    py::class_<workload>(module, "workload")
        .def("run", [](const workload& self, size_t repeats) {
            for (size_t i = 0; i < repeats; ++i)
                self.run();
            return self.items * static_cast<double>(repeats);
        });
    module.def("fft_workload", &fft_workload);
    module.def("scheme_workload", &scheme_workload);
    module.def("ldpc_workload", &ldpc_workload);
}

} // namespace

void bind_internal(py::module_& module)
{
    bind_link(module);
    bind_lab(module);
    bind_workloads(module);
    module.attr("default_iterations") = default_iterations;
    module.attr("default_backoff_db") = default_backoff_db;
    module.def("is_space_time", &is_space_time);
    module.def("ofdm_scheme_names", &ofdm_scheme_names);
    module.def("space_time_scheme_names", &space_time_scheme_names);
    module.def("scheme_identity",
               [](const std::string& spec) { return make_modem(spec)->identity(); });
    module.def("files_of_scheme", [](const std::string& spec) {
        const scheme_files files = files_of_scheme(spec);
        return std::pair(files.text, files.table);
    });
    module.def("read_codeword_table", &read_codeword_table);
    module.def("check_table_shape", &check_table_shape);
    module.def("remember_codeword_table", &remember_codeword_table);
    module.def("zadoff_chu", [](const std::string& spec, size_t length) {
        return make_modem(spec)->zadoff_chu() ? zadoff_chu_sequence(length)
                                              : std::vector<cfloat>(length, 1);
    });
}

} // namespace gr::mrimci
