// SPDX-License-Identifier: GPL-3.0-or-later
// A channel emulator that can read files, for the Python bindings.
#pragma once

#include <gnuradio/mrimci/channel_emulator.h>

#include "simulation/link_emulator.h"

namespace gr::mrimci {

MRIMCI_API channel_emulator::sptr make_channel_emulator(const std::string& channel,
                                                        double snr_db,
                                                        const emulator_options& options,
                                                        const channel_file_reader& read);

} // namespace gr::mrimci
