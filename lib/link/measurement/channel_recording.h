// SPDX-License-Identifier: GPL-3.0-or-later
// Channel estimates as a numpy array of records, which is whole after every frame.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>

#include "support/output_file.h"

namespace gr::mrimci {

class channel_recording
{
public:
    //! An existing file is replaced only when the first estimate arrives.
    explicit channel_recording(const std::string& path) : d_file(path) {}

    void add(const frame_report& report);

private:
    std::string npy_header() const;

    output_file d_file;
    size_t d_records = 0;
    size_t d_carriers = 0, d_antennas = 1, d_ports = 1;
};

} // namespace gr::mrimci
