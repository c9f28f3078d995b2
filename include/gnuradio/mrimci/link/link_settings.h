// SPDX-License-Identifier: GPL-3.0-or-later
// What the two ends of a link must agree on.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::mrimci {

struct link_settings {
    //! The prefix is fft/8 unless given.
    //! Carriers count from DC. With both lists empty, 13 carriers in 16 are used.
    link_settings(std::string scheme_spec = "mrim", std::string code_spec = "none",
                  int fft = 128, std::optional<int> cp = {}, std::vector<int> data = {},
                  std::vector<int> pilots = {}, int training_interval = 16,
                  int spatial_streams = 1)
        : scheme(std::move(scheme_spec)), code(std::move(code_spec)), fft_len(fft),
          cp_len(cp.value_or(fft / 8)), data_carriers(std::move(data)),
          pilot_carriers(std::move(pilots)), training(training_interval),
          streams(spatial_streams)
    {
    }

    //! An OFDM scheme, or a space-time scheme, which gets a transmit port for each path.
    std::string scheme;
    std::string code;
    int fft_len;
    int cp_len;
    std::vector<int> data_carriers;
    std::vector<int> pilot_carriers;
    //! Payload symbols between training symbols: 2, 4, 8 or 16. Fewer follow faster
    //! fading.
    int training;
    //! Spatial streams of an OFDM scheme, each from its own transmit port: 1 or 2.
    int streams;
};

//! Mean transmit power below that of a full-scale tone, in dB.
constexpr double default_backoff_db = 12;

//! What a sender does to its signal. A receiver needs to know none of it.
struct waveform_options {
    //! Lowers the spectrum's skirts.
    bool shaping = false;
    //! Crest-factor reduction: "off", "auto", or the PAPR in dB, from "4" to "12".
    //! The output is raised until its peaks just fit.
    std::string papr = "off";
    //! The output's sample rate over the link's.
    int oversample = 1;
};

//! The standard deviation of the noise per sample that gives a transmitter's frames
//! this SNR per subcarrier, on a channel of unit gain.
MRIMCI_API double noise_voltage(double snr_db, const link_settings& settings = {},
                                double backoff_db = default_backoff_db);

} // namespace gr::mrimci
