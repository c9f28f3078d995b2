// SPDX-License-Identifier: GPL-3.0-or-later
// Link settings, checked and turned into tables.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include "coding/block_coder.h"
#include "modulation/space_time/link_scheme.h"
#include "ofdm/carrier_map.h"
#include "ofdm/combine/combiner.h"

namespace gr::mrimci {

constexpr size_t longest_payload = 65535;
constexpr size_t crc_bytes = 4;

class frame_format
{
public:
    explicit frame_format(const link_settings& settings);
    frame_format(const frame_format&) = delete;
    frame_format& operator=(const frame_format&) = delete;

    const numerology& grid() const { return d_grid; }
    const coded_scheme& coding() const { return d_coding; }
    const modem& scheme() const { return d_coding.scheme(); }
    const carrier_map& map() const { return d_map; }
    size_t ports() const { return d_sent.ports; }
    size_t streams() const { return d_sent.streams; }
    bool is_space_time() const { return d_sent.space_time; }
    //! Whether the detector needs port_couplings().
    bool coupled() const { return d_sent.coupled; }
    //! Frame format 2 is for several ports.
    uint8_t version() const { return ports() > 1 ? 2 : 1; }
    uint16_t id() const { return d_id; }
    //! Equal for settings that send the same signal.
    std::string identity() const;

    //! Below 65,535 only if such a frame would pass 2^24 samples.
    size_t longest() const { return d_longest; }
    //! Returns the length, if a frame can carry it.
    size_t checked_length(size_t payload_bytes) const;

    frame_shape shape(size_t payload_bytes) const;
    size_t subblocks(size_t payload_bytes) const;
    //! With the tail of zeros.
    size_t samples(size_t payload_bytes) const;
    frame_header header(size_t payload_bytes, uint32_t sequence, frame_kind kind) const;

    //! Writes one port's share of a payload symbol into a band of zeros.
    void place(const cfloat* planes, size_t subblocks, size_t symbol, size_t port,
               cfloat* carriers) const;

    //! What the detector reads of a frame, gathered symbol by symbol.
    class planes
    {
    public:
        void start(const frame_format& format, size_t subblocks);
        void collect(size_t symbol, const combined_symbol& in);
        observations all() const;

    private:
        const frame_format* d_format = nullptr;
        size_t d_subblocks = 0;
        aligned_vector<cfloat> d_y, d_h;
        std::vector<float> d_couplings;
    };

private:
    //! Where one port's share of a payload symbol lies in the planes.
    struct share {
        size_t first_plane, map_symbol;
    };
    share share_of(size_t symbol, size_t port) const;

    numerology d_grid;
    size_t d_training;
    link_scheme d_sent;
    coded_scheme d_coding;
    carrier_map d_map;
    uint16_t d_id;
    size_t d_longest = longest_payload;
};

using format_ptr = std::shared_ptr<const frame_format>;

//! The formats that one receiver follows.
class format_list
{
public:
    explicit format_list(const std::vector<link_settings>& settings);

    const std::vector<format_ptr>& all() const { return d_formats; }
    const numerology& grid() const { return d_formats.front()->grid(); }
    //! Throws unless these formats use that numerology.
    void check_grid(const numerology& other) const;
    //! Null if the frame was sent with other settings.
    format_ptr find(const frame_header& header) const;

private:
    std::vector<format_ptr> d_formats;
};

} // namespace gr::mrimci
