// SPDX-License-Identifier: GPL-3.0-or-later
// What the command line needs of the core to read captures. None of it is public.

#include "bindings.h"

#include "blocks/common/overflow_counter.h"
#include "link/format/report_names.h"
#include "link/measurement/frame_accounting.h"
#include "modulation/codebooks/mat_file.h"

namespace gr::mrimci {
namespace {

py::tuple account_for(frame_accounting& accounting, const py::dict& frame)
{
    constexpr std::array<const char*, 5> arrival_names{"in_order", "late", "repeated",
                                                       "foreign", "resumed"};
    frame_report report;
    report.status = status_named(frame["status"].cast<std::string>());
    report.header.kind = kind_named(frame["kind"].cast<std::string>());
    report.header.sequence = frame["sequence"].cast<uint32_t>();
    report.start = frame["start"].cast<int64_t>();
    report.samples = frame["samples"].cast<size_t>();
    const frame_verdict verdict = accounting.add(report);
    return py::make_tuple(arrival_names[static_cast<size_t>(verdict.how)], verdict.sender,
                          verdict.position);
}

//! Finds a radio's overflows in its tags, for a stream that is not retuned.
class overflow_reader
{
public:
    //! The sample after each gap, and how many were lost there if the tags tell.
    std::vector<std::pair<uint64_t, std::optional<uint64_t>>>
    read(const std::vector<gr::tag_t>& tags)
    {
        std::map<uint64_t, std::vector<gr::tag_t>> by_offset;
        for (const gr::tag_t& tag : tags)
            by_offset[tag.offset].push_back(tag);
        std::vector<std::pair<uint64_t, std::optional<uint64_t>>> gaps;
        for (const auto& [offset, group] : by_offset) {
            const uint64_t before = d_counter.samples_lost;
            d_counter.read(group);
            // Without a clock, SoapySDR's block marks an overflow by repeating its tags.
            const bool repeated = has(group, "rx_rate") && std::exchange(d_begun, true);
            if (d_counter.samples_lost > before)
                gaps.emplace_back(offset, d_counter.samples_lost - before);
            else if (repeated && !has(group, "rx_time"))
                gaps.emplace_back(offset, std::nullopt);
        }
        return gaps;
    }

private:
    static bool has(const std::vector<gr::tag_t>& tags, const char* key)
    {
        return std::any_of(tags.begin(), tags.end(), [&](const gr::tag_t& tag) {
            return tag.key == pmt::intern(key);
        });
    }

    overflow_counter d_counter;
    bool d_begun = false;
};

} // namespace

void bind_erasure(py::module_& module);

void bind_captures(py::module_& module)
{
    bind_erasure(module);
    py::class_<overflow_reader>(module, "overflow_reader")
        .def(py::init<>())
        .def("read", &overflow_reader::read);
    py::class_<frame_accounting>(module, "frame_accounting")
        .def(py::init<>())
        .def("add", &account_for);
    py::class_<mat_file::matrix>(module, "mat_matrix")
        .def_readonly("name", &mat_file::matrix::name)
        .def_readonly("rows", &mat_file::matrix::rows)
        .def_readonly("columns", &mat_file::matrix::columns)
        .def_readonly("is_complex", &mat_file::matrix::is_complex)
        .def_property_readonly("size", &mat_file::matrix::size);
    py::class_<mat_file>(module, "mat_file")
        .def(py::init<const std::string&>())
        .def("matrices", &mat_file::matrices)
        .def("read",
             [](mat_file& self, const std::string& name, size_t first, size_t count) {
                 return array<cdouble>(static_cast<py::ssize_t>(count),
                                       self.read(name, first, count).data());
             });
}

} // namespace gr::mrimci
