// The core's accounting, for the command line's joining of packets. It is not public.

#include "bindings.h"

#include "link/format/report_names.h"
#include "link/measurement/frame_accounting.h"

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

void bind_accounting(py::module_& module)
{
    py::class_<frame_accounting>(module, "frame_accounting")
        .def(py::init<>())
        .def("add", &account_for);
}

} // namespace gr::mrimci
