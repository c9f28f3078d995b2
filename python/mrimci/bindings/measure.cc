// SPDX-License-Identifier: GPL-3.0-or-later
// What mrimci measure needs of the core. None of it is public.

#include "arguments.h"

#include <gnuradio/mrimci/link/link_receiver.h>

#include "link/format/frame_format.h"
#include "link/measurement/test_frames.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

//! A receiver of test frames, which gives each one's error counts.
class scoring_receiver
{
public:
    //! The sequence number, the start, the SNR, and the counts if it was decoded.
    using scored_frame =
        std::tuple<uint32_t, int64_t, double, std::optional<std::vector<uint64_t>>>;

    scoring_receiver(const std::vector<link_settings>& settings,
                     const std::string& detector, int iterations, double max_offset,
                     int threads, int antennas)
        : d_formats(settings),
          d_link(settings, [this](const frame_report& report) { score(report); },
                 {detector, iterations, max_offset, threads, antennas}),
          d_antennas(antennas)
    {
        d_link.set_details(true, false);
    }

    std::vector<scored_frame> push(const array<cfloat>& samples)
    {
        if (samples.ndim() != 2 || samples.shape(0) != d_antennas)
            reject("the samples need one row for each of the ", d_antennas, " antennas");
        std::vector<const cfloat*> rows(d_antennas);
        for (int antenna = 0; antenna < d_antennas; ++antenna)
            rows[antenna] = samples.data() + antenna * samples.shape(1);
        const size_t count = samples.shape(1);
        const py::gil_scoped_release release;
        d_link.push_antennas(rows.data(), count);
        return std::exchange(d_frames, {});
    }

    std::vector<scored_frame> flush()
    {
        d_link.flush();
        return std::exchange(d_frames, {});
    }

private:
    void score(const frame_report& report)
    {
        std::optional<std::vector<uint64_t>> row;
        if (report.status == frame_status::ok || report.status == frame_status::bad_crc) {
            error_counts counts;
            if (report.interrupted)
                counts.add_interrupted();
            else
                d_scorer.score(d_formats.find(report.header)->coding(), report, counts);
            error_counts::for_each(
                counts, [&values = row.emplace()](const char*, uint64_t value) {
                    values.push_back(value);
                });
        }
        d_frames.emplace_back(report.header.sequence, report.start, report.snr_db, row);
    }

    format_list d_formats;
    test_frame_scorer d_scorer;
    std::vector<scored_frame> d_frames;
    link_receiver d_link;
    int d_antennas;
};

//! As the simulator describes a curve on its channel "link".
py::dict describe_curve(const link_settings& settings, size_t length)
{
    const frame_format format(settings);
    const frame_header header =
        format.header(format.checked_length(length), 0, frame_kind::packet);
    const block_coder coder = format.coding().coder(
        format.subblocks(length), 8 * (length + crc_bytes), header.layer1_rate);
    std::vector<std::vector<size_t>> layers;
    for (const auto& layer : coder.layers())
        layers.push_back({layer.n(), layer.k()});
    const auto bits = static_cast<double>(8 * length);
    const auto carriers =
        static_cast<double>(coder.subblocks() * coder.scheme().subcarriers());
    return py::dict(
        "scheme"_a = coder.scheme().name(), "code"_a = format.coding().code().name,
        "efficiency"_a = bits / carriers * static_cast<double>(format.ports()),
        "layers"_a = layers,
        "burst"_a =
            (layers.empty() ? static_cast<double>(coder.scheme().bits()) : bits) / 2);
}

} // namespace

void bind_measure(py::module_& module)
{
    py::class_<scoring_receiver>(module, "scoring_receiver")
        .def(py::init<const std::vector<link_settings>&, const std::string&, int, double,
                      int, int>(),
             "settings"_a, "detector"_a, "iterations"_a, "max_offset"_a, "threads"_a,
             "antennas"_a)
        .def("push", &scoring_receiver::push)
        .def("flush", &scoring_receiver::flush, without_gil());
    module.def("describe_curve", &describe_curve);
}

} // namespace gr::mrimci
