#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/format/header_codec.h"
#include "link/format/payload_codec.h"
#include "ofdm/frame_writer.h"

namespace gr::mrimci {

struct link_transmitter::state {
    state(const link_settings& settings, double backoff_db)
        : format(settings), headers(format.grid()), writer(format.grid(), backoff_db)
    {
    }

    frame_format format;
    header_codec headers;
    frame_writer writer;
    payload_codec codec;
    std::vector<cfloat> planes;
};

link_transmitter::link_transmitter(const link_settings& settings, double backoff_db)
    : d_state(std::make_unique<state>(settings, backoff_db))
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
    return d_state->format.samples(d_state->format.checked_length(payload_bytes));
}

size_t link_transmitter::write(const uint8_t* payload, size_t length, uint32_t sequence,
                               cfloat* out, frame_kind kind)
{
    const frame_format& format = d_state->format;
    const frame_header header = format.header(length, sequence, kind);
    const size_t subblocks = format.subblocks(length);
    cfloat* planes = room_for(d_state->planes, subblocks * format.scheme().subcarriers());
    format.scheme().modulate(
        d_state->codec.encode(format.coding(), subblocks, header, payload), subblocks,
        planes);
    const auto place = [&](size_t symbol, cfloat* carriers) {
        format.map().place(planes, subblocks, symbol, carriers);
    };
    return d_state->writer.write(format.shape(length),
                                 d_state->headers.known_symbols(header), std::ref(place),
                                 out);
}

} // namespace gr::mrimci
