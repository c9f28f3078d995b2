// SPDX-License-Identifier: GPL-3.0-or-later
// The entry point of the extension.

#include <pybind11/pybind11.h>

namespace py = pybind11;

// gr_modtool adds its blocks between the marks here and below.
// BINDING_FUNCTION_PROTOTYPES(
// ) END BINDING_FUNCTION_PROTOTYPES

namespace gr::mrimci {

// Each is defined in a file of its own.
void bind_core(py::module_& module);
void bind_link(py::module_& module);
void bind_lab(py::module_& module);
void bind_workloads(py::module_& module);
void bind_scheme_files(py::module_& module);
void bind_link_blocks(py::module_& module);
void bind_stage_blocks(py::module_& module);
void bind_measurement_blocks(py::module_& module);
void bind_radio(py::module_& module);
void bind_space_time_blocks(py::module_& module);
void bind_two_way(py::module_& module);
void bind_emulator(py::module_& module);
void bind_frame_layout(py::module_& module);

//! Returns the names that it has added.
static py::list bind_modtool_blocks(py::module_& m)
{
    const py::set before(m.attr("__dict__"));
    // BINDING_FUNCTION_CALLS(
    // ) END BINDING_FUNCTION_CALLS
    return py::set(m.attr("__dict__")) - before;
}

PYBIND11_MODULE(_native, module)
{
    py::module_::import("gnuradio.gr");
    module.attr("version") = MRIMCI_VERSION;
    bind_core(module);
    bind_link(module);
    bind_lab(module);
    bind_workloads(module);
    bind_scheme_files(module);
    bind_link_blocks(module);
    bind_stage_blocks(module);
    bind_measurement_blocks(module);
    bind_radio(module);
    bind_space_time_blocks(module);
    bind_two_way(module);
    bind_emulator(module);
    bind_frame_layout(module);
    module.attr("__all__") = bind_modtool_blocks(module);
}

} // namespace gr::mrimci
