// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver, on a stream that the input builds and damages in steps of six bytes.
// Random samples alone would never get past the preamble.

#include <gnuradio/mrimci/link/link_receiver.h>

#include "link/format/frame_format.h"
#include "link/format/header_codec.h"
#include "ofdm/frame_writer.h"
#include "simulation/random_source.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

using namespace gr::mrimci;

namespace {

const std::vector<link_settings>& all_settings()
{
    static const std::vector<link_settings> settings{
        {"mrim", "none", 64},
        {"mrim", "tlc:rate=0.5", 64},
        {"remo", "olc:rate=0.8", 64, {}, {}, {}, 2},
        {"ciod:theta=13", "olc:rate=0.5", 64},
        {"ciod-mbm2:nrf=1,theta=30", "tlc:rate=0.5", 64, {}, {}, {}, 4}};
    return settings;
}

//! With a sound header of any length and split, and noise for a payload.
void append_frame(std::vector<cfloat>& stream, const uint8_t* step)
{
    static const format_list formats(all_settings());
    static header_codec headers(formats.grid());
    const frame_format& format = *formats.all()[step[1] % formats.all().size()];
    frame_writer writer(formats.grid(), 12, format.ports());
    const auto length =
        static_cast<uint16_t>(step[2] + (step[3] > 250 ? step[3] << 8 : 0));
    const frame_header header{format.version(), static_cast<frame_kind>(step[1] / 64),
                              length,           step[4],
                              format.id(),      step[5]};
    const frame_shape shape = format.shape(step[2]);
    const size_t start = stream.size();
    stream.resize(start + frame_writer::samples(format.grid(), shape));
    random_source random(step[4]);
    writer.write(
        shape, headers.known_symbols(header),
        [&](size_t, cfloat* carriers) {
            random.gaussian(1, format.grid().span, carriers);
        },
        &stream[start]);
}

void damage(std::vector<cfloat>& stream, const uint8_t* step)
{
    float value = 0;
    std::memcpy(&value, step + 2, sizeof value);
    const size_t first = stream.size() * step[1] / 256;
    const size_t end = std::min(stream.size(), first + 1 + size_t{step[2]} * step[2] / 8);
    const int kind = step[0] % 8;
    if (kind == 2)
        stream.erase(stream.begin() + first, stream.begin() + end);
    for (size_t i = first; kind > 2 && i < end; ++i) {
        const cfloat turn = phasor(step[3] * 0.003 * static_cast<double>(i));
        const std::array<cfloat, 5> changed{
            cfloat(value, -value), stream[i] * value, stream[i] + turn * value,
            stream[i] * turn, stream[i] + stream[i - std::min<size_t>(i, step[4])]};
        stream[i] = changed[kind - 3];
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    constexpr size_t step_bytes = 6;
    std::vector<cfloat> stream;
    for (size_t at = 0; at + step_bytes <= size && stream.size() < 20000;
         at += step_bytes)
        (data[at] % 8 < 2 ? append_frame : damage)(stream, data + at);

    const auto check = [](const frame_report& report) {
        const bool decoded =
            report.status == frame_status::ok || report.status == frame_status::bad_crc;
        if (report.payload.size() != (decoded ? report.header.length : 0))
            std::abort();
        for (const double value : {report.snr_db, report.level_db, report.carrier_offset,
                                   report.clock_ppm, report.doppler})
            if (!std::isfinite(value))
                std::abort();
    };
    // Further antennas hear the stream a little later.
    const int antennas = size > 1 ? 1 + data[size - 2] % 3 : 1;
    link_receiver receiver(all_settings(), check, {"ml", 3, 4, 1, antennas});
    const size_t chunk = size ? 1 + 37 * size_t{data[size - 1]} : 1;
    const size_t count = stream.size();
    stream.insert(stream.begin(), 2, 0);
    for (size_t first = 0; first < count; first += chunk) {
        const std::array<const cfloat*, 3> rows{&stream[first + 2], &stream[first + 1],
                                                &stream[first]};
        receiver.push_antennas(rows.data(), std::min(chunk, count - first));
    }
    receiver.flush();
    return 0;
}
