// SPDX-License-Identifier: GPL-3.0-or-later
// Payloads to frames of samples.
#pragma once

#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/link/frame_report.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <memory>

namespace gr::mrimci {

//! For one thread at a time. Bad arguments throw std::invalid_argument.
class MRIMCI_API link_transmitter
{
public:
    explicit link_transmitter(const link_settings& settings = {},
                              double backoff_db = default_backoff_db,
                              const waveform_options& waveform = {});
    ~link_transmitter();
    link_transmitter(link_transmitter&&) noexcept;
    link_transmitter& operator=(link_transmitter&&) noexcept;

    //! The length of a frame of 1 to 65,535 bytes, with its tail of zeros, at the
    //! output's rate.
    size_t frame_samples(size_t payload_bytes) const;

    //! The transmit antennas that these settings need: 1, 2 or 4.
    size_t ports() const;

    //! The mean power below a full-scale tone, after crest-factor reduction has raised
    //! it.
    double backoff_db() const;
    //! The level of crest-factor reduction, if it is on.
    std::optional<double> papr_db() const;

    //! Writes frame_samples(length) samples, for settings with one port. Returns how many
    //! I or Q values were clipped.
    size_t write(const uint8_t* payload, size_t length, uint32_t sequence,
                 std::complex<float>* out, frame_kind kind = frame_kind::packet);
    //! The same, with a buffer for each port.
    size_t write_ports(const uint8_t* payload, size_t length, uint32_t sequence,
                       std::complex<float>* const* out,
                       frame_kind kind = frame_kind::packet);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::mrimci
