// SPDX-License-Identifier: GPL-3.0-or-later
// What the command line needs of the core to read captures. None of it is public.

#include "bindings.h"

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

} // namespace

void bind_captures(py::module_& module)
{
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
