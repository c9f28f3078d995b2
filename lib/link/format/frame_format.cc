// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format/frame_format.h"

#include "link/format/header_codec.h"
#include "ofdm/frame_writer.h"
#include "support/errors.h"

#include <boost/crc.hpp>

namespace gr::mrimci {
namespace {

constexpr size_t longest_frame = 1 << 24;

numerology grid_of(const link_settings& settings)
{
    return {settings.fft_len, settings.cp_len, settings.data_carriers,
            settings.pilot_carriers};
}

uint16_t crc16(const std::string& value)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    crc.process_bytes(value.data(), value.size());
    return crc.checksum();
}

size_t checked_training(int symbols)
{
    if (symbols != 2 && symbols != 4 && symbols != 8 && symbols != 16)
        reject("training=", symbols, " is impossible; allowed: 2, 4, 8 or 16");
    return symbols;
}

size_t message_bits(size_t payload_bytes) { return 8 * (payload_bytes + crc_bytes); }

} // namespace

double noise_voltage(double snr_db, const link_settings& settings, double backoff_db)
{
    const numerology grid = grid_of(settings);
    const double below_full_scale = in_range("snr_db", snr_db, -100, 300) +
                                    in_range("backoff_db", backoff_db, 0, 100);
    return std::sqrt(from_db(-below_full_scale) * static_cast<double>(grid.fft) /
                     static_cast<double>(grid.active()));
}

frame_format::frame_format(const link_settings& settings)
    : d_grid(grid_of(settings)), d_training(checked_training(settings.training)),
      d_sent(make_link_scheme(settings.scheme, settings.streams)),
      d_coding(d_sent.scheme, settings.code),
      d_map(d_grid, d_sent.space_time ? 1 : scheme().subcarriers(),
            scheme().zadoff_chu()),
      d_id(crc16(identity()))
{
    while (d_longest > 1 && samples(d_longest) > longest_frame)
        --d_longest;
}

std::string frame_format::identity() const
{
    return scheme().identity() + "|" + d_coding.code().name + "|" + d_grid.name() +
           (d_training != frame_shape::longest_segment ? text(";training=", d_training)
                                                       : "") +
           (streams() > 1 ? text(";streams=", streams()) : "");
}

size_t frame_format::checked_length(size_t payload_bytes) const
{
    if (payload_bytes < 1 || payload_bytes > d_longest)
        reject("a payload of ", payload_bytes, " bytes is impossible; allowed: 1 to ",
               d_longest);
    return payload_bytes;
}

frame_shape frame_format::shape(size_t payload_bytes) const
{
    const size_t least = d_coding.subblocks_for(message_bits(payload_bytes));
    return {d_grid.known_symbols(),
            d_sent.slots * ceil_div(least, d_map.subblocks_per_symbol() * streams()),
            d_training, ports()};
}

size_t frame_format::subblocks(size_t payload_bytes) const
{
    return shape(payload_bytes).payload_symbols / d_sent.slots * streams() *
           d_map.subblocks_per_symbol();
}

size_t frame_format::samples(size_t payload_bytes) const
{
    return frame_writer::samples(d_grid, shape(payload_bytes));
}

frame_header frame_format::header(size_t payload_bytes, uint32_t sequence,
                                  frame_kind kind) const
{
    const auto length = static_cast<uint16_t>(checked_length(payload_bytes));
    return {version(), kind,
            length,    sequence,
            d_id,      d_coding.layer1_rate(subblocks(length), message_bits(length))};
}

frame_format::share frame_format::share_of(size_t symbol, size_t port) const
{
    if (d_sent.space_time)
        return {symbol % d_sent.slots * ports() + port, symbol / d_sent.slots};
    return {0, symbol * streams() + port};
}

void frame_format::place(const cfloat* planes, size_t subblocks, size_t symbol,
                         size_t port, cfloat* carriers) const
{
    const share part = share_of(symbol, port);
    d_map.place(planes + part.first_plane * subblocks, subblocks, part.map_symbol,
                carriers);
    // The pilots follow the symbols in time, however the payload is laid out.
    if (part.map_symbol != symbol)
        for (const uint32_t slot : d_grid.pilot_slots)
            carriers[slot] = d_grid.training[slot] * pilot_sign(symbol);
}

void frame_format::planes::start(const frame_format& format, size_t subblocks)
{
    d_format = &format;
    d_subblocks = subblocks;
    room_for(d_y, subblocks * format.scheme().subcarriers());
    room_for(d_h, subblocks * format.scheme().subcarriers());
    if (format.coupled())
        room_for(d_couplings,
                 subblocks * format.d_sent.slots * port_pairs(format.ports()));
}

void frame_format::planes::collect(size_t symbol, const combined_symbol& in)
{
    const frame_format& format = *d_format;
    const numerology& grid = format.grid();
    for (size_t port = 0; port < format.ports(); ++port) {
        const share part = format.share_of(symbol, port);
        const size_t first = part.first_plane * d_subblocks;
        format.map().collect({in.y + port * grid.band_size, in.h + port * grid.band_size,
                              grid.band_size, in.symbols},
                             part.map_symbol, d_subblocks, &d_y[first], &d_h[first]);
    }
    if (!format.coupled())
        return;
    const size_t pairs = port_pairs(format.ports());
    const size_t slots = format.d_sent.slots;
    for (size_t pair = 0; pair < pairs; ++pair) {
        float* out = &d_couplings[(symbol % slots * pairs + pair) * d_subblocks +
                                  symbol / slots * grid.data_slots.size()];
        for (const uint32_t slot : grid.data_slots)
            *out++ = in.couplings[pair * grid.band_size + slot];
    }
}

observations frame_format::planes::all() const
{
    return {d_y.data(), d_h.data(), d_subblocks,
            d_format->coupled() ? d_couplings.data() : nullptr};
}

format_list::format_list(const std::vector<link_settings>& settings)
{
    constexpr size_t max_settings = 64;
    in_range("number of link settings", settings.size(), 1, max_settings);
    for (const auto& one : settings) {
        d_formats.push_back(std::make_shared<const frame_format>(one));
        const frame_format& added = *d_formats.back();
        check_grid(added.grid());
        for (const auto& earlier : d_formats)
            if (earlier->id() == added.id() && earlier->identity() != added.identity())
                reject(earlier->scheme().name(), " and ", added.scheme().name(),
                       " happen to share a settings identifier; allowed: one of them per "
                       "receiver");
    }
}

void format_list::check_grid(const numerology& other) const
{
    if (other.name() != grid().name())
        reject("link settings with fft_len=", other.fft, ", cp_len=", other.prefix,
               " and with fft_len=", grid().fft, ", cp_len=", grid().prefix,
               " differ in those or in their carriers; allowed in one receiver: other "
               "schemes and codes");
}

format_ptr format_list::find(const frame_header& header) const
{
    if (header.kind > frame_kind::stream)
        return nullptr;
    for (const auto& format : d_formats)
        if (format->version() == header.version && format->id() == header.settings_id &&
            header.length >= 1 && header.length <= format->longest())
            return format;
    return nullptr;
}

} // namespace gr::mrimci
