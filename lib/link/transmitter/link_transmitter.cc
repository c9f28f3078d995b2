// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/format/header_codec.h"
#include "link/format/payload_codec.h"
#include "link/transmitter/waveform.h"
#include "support/errors.h"

namespace gr::mrimci {

struct link_transmitter::state {
    state(const link_settings& settings, double backoff_db,
          const waveform_options& waveform)
        : format(settings), headers(format.grid()),
          writer(make_frame_writer(format, backoff_db, waveform))
    {
    }

    frame_format format;
    header_codec headers;
    frame_writer writer;
    payload_codec codec;
    std::vector<cfloat> planes;
};

link_transmitter::link_transmitter(const link_settings& settings, double backoff_db,
                                   const waveform_options& waveform)
    : d_state(std::make_unique<state>(settings, backoff_db, waveform))
{
    // The first automatic split is slow, and must not delay a burst.
    d_state->format.header(std::min<size_t>(1000, d_state->format.longest()), 0,
                           frame_kind::packet);
}

link_transmitter::~link_transmitter() = default;
link_transmitter::link_transmitter(link_transmitter&&) noexcept = default;
link_transmitter& link_transmitter::operator=(link_transmitter&&) noexcept = default;

size_t link_transmitter::frame_samples(size_t payload_bytes) const
{
    const frame_format& format = d_state->format;
    return d_state->writer.output_size(
        format.shape(format.checked_length(payload_bytes)));
}

double link_transmitter::backoff_db() const { return d_state->writer.backoff_db(); }

std::optional<double> link_transmitter::papr_db() const
{
    return d_state->writer.waveform().papr_db;
}

size_t link_transmitter::ports() const { return d_state->format.ports(); }

size_t link_transmitter::write(const uint8_t* payload, size_t length, uint32_t sequence,
                               cfloat* out, frame_kind kind)
{
    if (ports() > 1)
        reject("these settings send from ", ports(), " ports; use write_ports()");
    return write_ports(payload, length, sequence, &out, kind);
}

size_t link_transmitter::write_ports(const uint8_t* payload, size_t length,
                                     uint32_t sequence, cfloat* const* out,
                                     frame_kind kind)
{
    const frame_format& format = d_state->format;
    const frame_header header = format.header(length, sequence, kind);
    const size_t subblocks = format.subblocks(length);
    cfloat* planes = room_for(d_state->planes, subblocks * format.scheme().subcarriers());
    format.scheme().modulate(
        d_state->codec.encode(format.coding(), subblocks, header, payload), subblocks,
        planes);
    const std::vector<band>& known = d_state->headers.known_symbols(header);
    size_t clipped = 0;
    for (size_t port = 0; port < format.ports(); ++port) {
        const auto place = [&](size_t symbol, cfloat* carriers) {
            format.place(planes, subblocks, symbol, port, carriers);
        };
        clipped += d_state->writer.write(format.shape(length), known, std::ref(place),
                                         out[port], port);
    }
    return clipped;
}

} // namespace gr::mrimci
