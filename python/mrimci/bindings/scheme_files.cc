// SPDX-License-Identifier: GPL-3.0-or-later
// Schemes' files, and the readers of tables and arrays. None of it is public.

#include "arguments.h"

#include "modulation/codebooks/codeword_table.h"
#include "modulation/codebooks/mat_file.h"
#include "modulation/codebooks/npy_header.h"
#include "modulation/registry.h"
#include "modulation/space_time/space_time.h"
#include "ofdm/carrier_map.h"
#include "support/options.h"
#include "support/text_table.h"

namespace gr::mrimci {
namespace {

void bind_readers(py::module_& module)
{
    module.def("read_text_table", [](const std::string& bytes) {
        const text_table table = read_text_table(bytes, cell_kind::real);
        py::list rows;
        for (const text_row& row : table.rows)
            rows.append(py::make_tuple(row.line, row.cells));
        return py::make_tuple(rows, table.note);
    });
    module.def("cell_value", [](const std::string& cell) {
        const auto number = parse_cell(cell, cell_kind::real);
        return number ? std::optional(number->value.real()) : std::nullopt;
    });
    py::class_<npy_header>(module, "npy_header")
        .def(py::init<const std::string&>())
        .def_readonly_static("prefix_bytes", &npy_header::prefix_bytes)
        .def_static("length_of", &npy_header::length_of)
        .def_readonly("descr", &npy_header::descr)
        .def_readonly("shape", &npy_header::shape)
        .def_readonly("by_column", &npy_header::by_column);
    module.def("mat_arrays", [](const std::string& path) {
        const mat_file file(path);
        py::dict found;
        for (const mat_file::array& each : file.arrays())
            found[py::str(each.name)] = py::make_tuple(each.shape, each.is_complex);
        return found;
    });
}

} // namespace

void bind_captures(py::module_& module);

void bind_scheme_files(py::module_& module)
{
    bind_captures(module);
    bind_readers(module);
    module.def("is_space_time", &is_space_time);
    module.def("ofdm_scheme_names", &ofdm_scheme_names);
    module.def("space_time_scheme_names", &space_time_scheme_names);
    module.def("scheme_identity",
               [](const std::string& spec) { return make_modem(spec)->identity(); });
    module.def("files_of_scheme", [](const std::string& spec) {
        const scheme_files files = files_of_scheme(spec);
        return std::pair(files.text, files.table);
    });
    module.def("codebook_of", [](const std::string& spec) {
        if (!files_of_scheme(spec).table)
            return codeword_table();
        return recall_codeword_table(
            *options(make_modem(spec)->identity()).compact("id"));
    });
    module.def("check_table_shape", &check_table_shape);
    module.def("remember_codeword_table", &remember_codeword_table);
    module.def("zadoff_chu", [](const std::string& spec, size_t length) {
        return make_modem(spec)->zadoff_chu() ? zadoff_chu_sequence(length)
                                              : std::vector<cfloat>(length, 1);
    });
}

} // namespace gr::mrimci
