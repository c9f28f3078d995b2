// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/registry.h"

#include "modulation/space_time/space_time.h"
#include "support/errors.h"
#include "support/options.h"
#include "support/text_file.h"

#include <algorithm>

// One line per scheme: its name, and the function in schemes/ that defines it.
// clang-format off
#define MRIMCI_SCHEMES(SCHEME)        \
    SCHEME("mrim", define_mrim)       \
    SCHEME("rim-ci", define_rim_ci)   \
    SCHEME("dm", define_dm)           \
    SCHEME("remo", define_remo)       \
    SCHEME("im", define_im)           \
    SCHEME("im-td", define_im_td)     \
    SCHEME("mm", define_mm)           \
    SCHEME("s-im", define_s_im)       \
    SCHEME("ci-im", define_ci_im)     \
    SCHEME("riqim", define_riqim)     \
    SCHEME("iqim", define_iqim)       \
    SCHEME("ofdm", define_ofdm)       \
    SCHEME("codebook", define_codebook)
// clang-format on

namespace gr::mrimci {

#define MRIMCI_DECLARE(name, define) scheme_definition define(options&);
MRIMCI_SCHEMES(MRIMCI_DECLARE)

namespace {

struct entry {
    const char* name;
    scheme_definition (*define)(options&);
};

#define MRIMCI_LIST(name, define) {name, define},
constexpr entry registry[] = {MRIMCI_SCHEMES(MRIMCI_LIST)};

std::string stored_spec(const std::string& path)
{
    std::string spec;
    for (const auto& line : text_lines(read_file(path)))
        spec += trimmed(line.substr(0, line.find('#')));
    if (spec.empty())
        reject(path, " holds no scheme string");
    return spec;
}

std::optional<std::string> text_file_of(const std::string& spec)
{
    const std::string given = trimmed(spec);
    return given.rfind('@', 0) == 0 ? std::optional(given.substr(1)) : std::nullopt;
}

options keys_of(const std::string& spec)
{
    const auto path = text_file_of(spec);
    return options(path ? stored_spec(*path) : trimmed(spec));
}

} // namespace

scheme_files files_of_scheme(const std::string& spec)
{
    return {text_file_of(spec), keys_of(spec).file()};
}

std::vector<std::string> ofdm_scheme_names()
{
    std::vector<std::string> names;
    for (const auto& scheme : registry)
        names.emplace_back(scheme.name);
    return names;
}

modem_ptr make_modem(const std::string& spec)
{
    options keys = keys_of(spec);
    for (const auto& scheme : registry) {
        if (keys.name() == scheme.name) {
            const scheme_definition definition = scheme.define(keys);
            return std::make_shared<const modem>(keys.finish(), definition);
        }
    }
    if (is_space_time(spec))
        reject("scheme ", shown(keys.name()),
               " is a space-time scheme and needs a transmit port for each path; allowed "
               "here: ",
               joined(ofdm_scheme_names()));
    reject("scheme ", shown(keys.name()),
           " is unknown; allowed: ", joined(ofdm_scheme_names()),
           ", and the space-time schemes ", joined(space_time_scheme_names()));
}

} // namespace gr::mrimci
