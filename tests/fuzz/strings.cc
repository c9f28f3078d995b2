// SPDX-License-Identifier: GPL-3.0-or-later
// Scheme and code strings, separated by "|". Whatever is accepted must make a frame.

#include <gnuradio/mrimci/link/link_transmitter.h>
#include <gnuradio/mrimci/modulation/space_time_scheme.h>

#include "coding/code_spec.h"
#include "modulation/registry.h"
#include "modulation/space_time/space_time.h"
#include "support/text.h"

#include <cstdlib>

using namespace gr::mrimci;

namespace {

void try_strings(const std::string& scheme, const std::string& code)
{
    if (is_space_time(scheme)) {
        const space_time_scheme made(scheme);
        if (space_time_scheme(made.name()).name() != made.name())
            std::abort();
        return;
    }
    const code_spec coding(code);
    const std::string name = make_modem(scheme)->name();
    // A first automatic split takes too long to repeat for every input.
    link_transmitter transmitter(
        {name, coding.has_automatic_split() ? coding.name + ",k1=100" : coding.name});
    const uint8_t payload = 7;
    std::vector<cfloat> samples(transmitter.frame_samples(1));
    transmitter.write(&payload, 1, 0, samples.data());
    if (make_modem(name)->name() != name)
        std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const std::string input(data, data + size);
    // These forms would open any file on the machine.
    if (input.find('@') != std::string::npos ||
        lower_case(without_spaces(input)).find("file") != std::string::npos)
        return 0;
    const auto parts = split(input, '|');
    try {
        try_strings(parts[0], parts.size() > 1 ? parts[1] : "none");
    } catch (const std::invalid_argument&) {
        return 0;
    }
    return 0;
}
