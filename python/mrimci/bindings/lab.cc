// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator, and the workloads of the benchmark. None of it is public.

#include "arguments.h"
#include "channel_files.h"

#include "simulation/channel_knowledge.h"
#include "simulation/experiment.h"
#include "simulation/workloads.h"

namespace gr::mrimci {

void bind_measure(py::module_& module);

void bind_lab(py::module_& module)
{
    bind_measure(module);
    py::class_<experiment>(module, "experiment")
        .def(py::init([](const std::string& scheme, const std::string& code,
                         const std::string& channel, const std::string& csi,
                         const py::object& detector, int iterations, int carriers,
                         const py::function& read) {
            const detector_choice choice = detector_argument(detector);
            return make_experiment({scheme, code, channel, csi, choice.name, iterations,
                                    carriers, choice.own},
                                   reader_from(read));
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

    module.def("channel_knowledge_name", [](const std::string& spec) {
        return channel_knowledge(spec.empty() ? "perfect" : spec).name();
    });
    module.def("file_of_channel",
               [](const std::string& spec) { return channel_spec(spec).file; });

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

} // namespace gr::mrimci
