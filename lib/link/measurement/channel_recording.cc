// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/channel_recording.h"

#include "support/errors.h"

namespace gr::mrimci {
namespace {

template <class T>
std::string bytes_of(const T* values, size_t count)
{
    return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

} // namespace

//! Of a fixed size, so that the count can grow in place.
std::string channel_recording::npy_header() const
{
    constexpr uint16_t size = 374;
    const std::string paths =
        d_antennas * d_ports > 1 ? text(d_antennas, ", ", d_ports, ", ") : "";
    std::string fields = text(
        "{'descr': [('sequence', '<i8'), ('start', '<i8'), ('snr_db', '<f8'), ",
        "('level_db', '<f8'), ('carrier_offset', '<f8'), ('clock_ppm', '<f8'), ",
        "('response', '<c8', (", paths, d_carriers, ",)), ('delay_profile', '<f4', (",
        d_carriers, ",)), ('doppler', '<f8'), ('interference_db', '<f8')], ",
        "'fortran_order': False, 'shape': (", d_records, ",), }");
    fields.resize(size - 1, ' ');
    return std::string("\x93NUMPY\x01\x00", 8) + bytes_of(&size, 1) + fields + "\n";
}

void channel_recording::add(const frame_report& report)
{
    const frame_details& details = report.details;
    if (d_records == 0) {
        d_carriers = details.delay_profile.size();
        d_antennas = report.antennas;
        d_ports = report.ports;
        d_file.clear();
        d_file.append(npy_header());
    }
    const size_t values = d_antennas * d_ports * d_carriers;
    if (details.response.size() != values || details.delay_profile.size() != d_carriers ||
        report.ports != d_ports)
        reject("an estimate of ", details.response.size(),
               " values does not fit a recording of ", d_antennas, " antennas, ", d_ports,
               " ports and ", d_carriers, " carriers");
    const std::array<double, 2> impairments{report.doppler, report.interference_db};
    const std::array<int64_t, 2> counts{report.header.sequence, report.start};
    const std::array<double, 4> measured{report.snr_db, report.level_db,
                                         report.carrier_offset, report.clock_ppm};
    d_file.append(bytes_of(counts.data(), counts.size()) +
                  bytes_of(measured.data(), measured.size()) +
                  bytes_of(details.response.data(), values) +
                  bytes_of(details.delay_profile.data(), d_carriers) +
                  bytes_of(impairments.data(), impairments.size()));
    ++d_records;
    d_file.overwrite_start(npy_header());
}

} // namespace gr::mrimci
