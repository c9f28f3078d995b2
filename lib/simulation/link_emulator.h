// SPDX-License-Identifier: GPL-3.0-or-later
// The link's simulated channel, with calibrated noise, on an endless stream.
#pragma once

#include "simulation/amplifier.h"
#include "simulation/interferer.h"
#include "simulation/link_channel.h"

#include <memory>

namespace gr::mrimci {

struct emulator_options {
    link_settings settings;
    double sample_rate = 1.92e6; //!< of the link
    double backoff_db = default_backoff_db;
    uint64_t seed = 0;
    //! Lowers the output until fades and noise fit a radio, and limits I and Q to ±1.
    bool fit_radio = false;
    int oversample = 1;
};

/*!
 * The result does not depend on how the stream is cut. A channel without Doppler is
 * drawn anew for each burst, which starts with the first sample that is not zero after a
 * pause or after begin_burst(). For one thread at a time.
 */
class link_emulator
{
public:
    link_emulator(const std::string& channel, double snr_db,
                  const emulator_options& options, const channel_file_reader& read = {});
    link_emulator(link_emulator&&) noexcept;
    ~link_emulator();

    size_t ports() const { return d_ports; }
    size_t antennas() const { return d_antennas; }
    const channel_spec& channel() const;

    //! Reads a channel string and its file. For any thread.
    channel_spec resolve(const std::string& channel,
                         const channel_file_reader& read) const;
    void set_channel(channel_spec channel);
    //! Infinite for no noise.
    void set_snr_db(double snr_db);
    //! The input's mean power below a full-scale tone.
    void set_backoff_db(double backoff_db);
    void begin_burst() { d_zeros = long_pause; }

    void process(const cfloat* const* ports, size_t count, cfloat* const* antennas);

    //! The factor on the output's amplitude. It is one, unless it must fit a radio.
    double gain() const { return d_gain; }
    uint64_t clipped() const { return d_clipped; }

private:
    struct air;
    static constexpr size_t long_pause = SIZE_MAX / 2;

    void calibrate();
    size_t before_next_burst(const cfloat* const* ports, size_t count);
    void process_piece(const cfloat* const* ports, size_t count, cfloat* const* antennas);
    void shift_carrier(size_t count);

    const emulator_options d_options;
    const size_t d_ports, d_oversample;
    const double d_unit_noise; //!< per sample, at an SNR of one and full scale
    size_t d_antennas = 0;
    double d_snr_db = INFINITY, d_backoff_db = default_backoff_db;
    double d_noise_power = 0, d_gain = 1;

    std::unique_ptr<air> d_air;
    random_source d_fading_random, d_interference_random, d_noise_random;
    uint64_t d_time = 0;
    size_t d_zeros = long_pause; //!< in a row, on all ports
    uint64_t d_clipped = 0;
    std::vector<cfloat> d_received; //!< [antenna][sample of this piece]
    std::vector<cfloat> d_noise;    //!< [antenna][sample of this block], of unit power
    uint64_t d_noise_block = UINT64_MAX;
};

} // namespace gr::mrimci
