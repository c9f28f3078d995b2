// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/space_time/link_scheme.h"

#include "modulation/registry.h"
#include "modulation/space_time/coupled_modem.h"
#include "support/antennas.h"
#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Each route is a pattern, and each symbol's two coordinates lie in different slots.
scheme_definition as_subblock(const space_time_code& code)
{
    component part;
    auto& points = part.alphabets.emplace_back();
    for (const cdouble& point : code.points)
        points.push_back({point.real(), point.imag()});
    for (const auto& way : code.routes) {
        auto& sites = part.table.emplace_back();
        for (int slot = 0; slot < code.slots; ++slot) {
            const int other = code.slots - 1 - slot;
            sites.emplace_back().coordinates = {
                {in_phase(slot * code.paths() + way[slot].real)},
                {quadrature(other * code.paths() + way[other].imaginary)}};
        }
    }
    scheme_definition definition{code.slots * code.paths(), {}};
    definition.components.push_back(std::move(part));
    return definition;
}

//! The receiver's antennas are its own affair, and the two ends need not agree on them.
std::string name_on_link(std::string name)
{
    const size_t first = name.find(",nr=");
    const size_t end = name.find(',', first + 1);
    return name.erase(first, end == std::string::npos ? end : end - first);
}

} // namespace

link_scheme make_link_scheme(const std::string& spec, int streams)
{
    const size_t stream_count = in_range("streams", streams, 1, 2);
    if (!is_space_time(spec))
        return {make_modem(spec), false, 1, stream_count, stream_count};

    const space_time_code code = define_space_time_code(spec);
    const std::string name = name_on_link(code.name);
    if (stream_count > 1)
        reject("streams=", streams, " is impossible with the space-time scheme ", name,
               "; allowed: streams=1, or an OFDM scheme");
    if (static_cast<size_t>(code.paths()) > max_ports)
        reject(name, " has ", code.paths(),
               " paths, and each needs a transmit port; "
               "allowed on the link: up to ",
               max_ports, ", as with ciod-mbm1:nt=2,nrf=1");
    const bool coupled =
        std::any_of(code.routes.begin(), code.routes.end(),
                    [](const auto& way) { return way[0].real != way[0].imaginary; });
    return {coupled ? make_coupled_modem(name, as_subblock(code), code)
                    : std::make_shared<const modem>(name, as_subblock(code)),
            true,
            static_cast<size_t>(code.slots),
            static_cast<size_t>(code.paths()),
            1,
            coupled};
}

} // namespace gr::mrimci
