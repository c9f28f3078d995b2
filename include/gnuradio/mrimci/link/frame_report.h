// SPDX-License-Identifier: GPL-3.0-or-later
// What a receiver knows about one frame, and about all frames so far.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace gr::mrimci {

//! A file is sent as parts of equal length, numbered from 0, and one last part.
//! A file_check frame holds its checksums or parity, and a stream frame a part of a live
//! stream or its parity.
enum class frame_kind : uint8_t { packet, file_part, file_end, file_check, stream };

enum class frame_status {
    ok,
    bad_crc,        //!< the payload holds the receiver's best guess
    cut_off,        //!< the samples ended, or another frame began, before its end
    other_settings, //!< sent with a scheme, code or format that the receiver was not
                    //!< given
};

struct frame_header {
    uint8_t version = 1;
    frame_kind kind = frame_kind::packet;
    uint16_t length = 0; //!< of the payload, in bytes
    uint32_t sequence = 0;
    uint16_t settings_id = 0;
    uint8_t layer1_rate = 0; //!< in 256ths, if the split between the layers is automatic
};

//! Filled only on request, as it costs time.
struct frame_details {
    //! Hard decisions before decoding: bit i of subblock b is at i × subblocks + b.
    std::vector<uint8_t> raw_bits;
    //! [antenna][port][carrier], from -fft_len/2 up, with zero where none is sent.
    std::vector<std::complex<float>> response;
    //! Mean power by delay, from -fft_len/2 up. Zero is the middle of the paths.
    std::vector<float> delay_profile;
    //! The first symbols' carriers over their channel: fft_len values a symbol.
    std::vector<std::complex<float>> equalized;
};

//! What a detector or a channel estimator works on. Filled only on request. All of it is
//! scaled so that the mean of |h|² is one.
struct frame_observations {
    //! The data carriers and their channel, one subblock to a row, with the antennas
    //! combined. Empty for a space-time scheme.
    std::vector<std::complex<float>> y, h;
    float noise_var = 0;
    //! [antenna][symbol][carrier], from -fft_len/2 up: the whole frame after the FFT.
    std::vector<std::complex<float>> grid;
};

struct frame_report {
    frame_status status = frame_status::ok;
    frame_header header;
    std::string scheme, code; //!< empty for other settings
    std::vector<uint8_t> payload;
    //! Whether the parity checks of each layer held. Absent layers count as good.
    std::array<bool, 2> layer_ok{true, true};

    int64_t start = 0;   //!< in the stream; with echoes, by the middle of the paths
    size_t samples = 0;  //!< with the tail of zeros
    double snr_db = 0;   //!< per subcarrier and antenna, with all that hurt the payload
    double level_db = 0; //!< mean power, relative to a full-scale tone
    double carrier_offset = 0; //!< in subcarriers
    double clock_ppm = 0;      //!< positive when the receiver's sample clock is fast
    frame_details details;

    //! The largest Doppler shift, in subcarriers. Zero if the channel held still.
    double doppler = 0;
    //! The power of the interference that was found, relative to the signal.
    double interference_db = -std::numeric_limits<double>::infinity();
    size_t antennas = 1, ports = 1; //!< that received it, and that sent it
    //! It failed because its sender paused, as in an underrun, and not by the channel.
    bool interrupted = false;
    frame_observations observed;
};

struct link_statistics {
    uint64_t frames_ok = 0;
    uint64_t frames_bad = 0;     //!< bad CRC, or cut off
    uint64_t frames_lost = 0;    //!< gaps in the sequence numbers
    uint64_t frames_other = 0;   //!< other settings
    uint64_t headers_failed = 0; //!< preambles of this link whose header did not decode
    uint64_t bytes_ok = 0;
    uint64_t samples = 0;
};

} // namespace gr::mrimci
