// SPDX-License-Identifier: GPL-3.0-or-later
// What the command line needs to know of schemes and their files. None of it is public.

#include "arguments.h"

#include "modulation/codebooks/codeword_table.h"
#include "modulation/registry.h"
#include "modulation/space_time/space_time.h"
#include "ofdm/carrier_map.h"
#include "support/options.h"

namespace gr::mrimci {

void bind_captures(py::module_& module);

void bind_scheme_files(py::module_& module)
{
    bind_captures(module);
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
