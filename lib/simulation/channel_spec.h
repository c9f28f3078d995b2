// SPDX-License-Identifier: GPL-3.0-or-later
// The strings that name a simulated channel.
#pragma once

#include <gnuradio/mrimci/link/link_settings.h>

#include "simulation/delay_profiles.h"
#include "support/numeric.h"

#include <functional>
#include <optional>

namespace gr::mrimci {

class options;
struct channel_spec;

//! What the file of a channel holds: a profile, or measurements.
struct channel_file {
    path_list profile; //!< delays in seconds, or in any unit if a spread is given
    //! [snapshot][antenna][port][length], of unit mean power. They are impulse responses
    //! for the link, and otherwise the gains of carriers in order of frequency.
    std::vector<cfloat> measured;
    size_t length = 0;
};

//! Python reads the files, since it has the libraries for their formats.
using channel_file_reader = std::function<channel_file(const channel_spec&)>;

//! A tone, or a band of Gaussian noise. Frequencies are in subcarriers from DC.
struct interference_spec {
    double power; //!< relative to the mean power of the signal
    double centre;
    double width; //!< zero for a tone
};

//! Rapp's model.
struct amplifier_spec {
    double backoff_db; //!< of the mean input power, from saturation
    double smoothness;
};

//! What the channel of a stream takes from the link that it carries.
struct stream_grid {
    int fft;
    double sample_rate;
};

struct channel_spec {
    //! For the simulator.
    explicit channel_spec(const std::string& spec);
    //! For a stream. Every kind becomes a link, and takes the link's keys for the air.
    channel_spec(const std::string& spec, const stream_grid& grid);

    //! Fills in `paths` or `measured`, once `antennas` and `ports` are settled.
    void resolve(const channel_file_reader& read);

    //! The link takes its fading from the keys of taps, rician, tdl or measured.
    enum { awgn, iid, rician, taps, tdl, measured, mimo, link } kind = iid;
    std::string name;
    size_t antennas = 0; //!< that receive; 0 if the string does not say
    size_t ports = 1;    //!< that transmit
    int fft = 128;
    std::optional<double> sample_rate;

    path_list paths;    //!< delays in samples; empty without fading, and if measured
    double doppler = 0; //!< the largest shift, in cycles per sample
    std::optional<double> spread; //!< RMS, in seconds

    std::optional<std::string> file;
    bool file_is_measured = false;
    bool scale_each = false; //!< snapshot to unit power, rather than the whole file
    channel_file content;

    // For the link alone.
    int prefix = 16;
    int training = link_settings().training;
    int streams = 1;
    size_t payload_bytes = 0;
    double carrier_offset = 0;
    bool ideal_receiver = false;
    std::optional<interference_spec> interference;
    std::optional<amplifier_spec> amplifier;
    waveform_options waveform;

private:
    double samples_per_second() const;
    void read_kind(const options& keys);
    void read_other_fading(options& keys);
    void read_sender(options& keys);
    void read_amplifier(options& keys);
    void read_rician_taps(options& keys, int fewest);
    void read_equal_taps(options& keys, int fewest);
    void add_line_of_sight(double k_factor_db);
    void read_link_fading(options& keys);
    void read_profile(options& keys);
    void read_measured(options& keys);
    void read_doppler(options& keys);
    void read_interference(options& keys);

    //! That of `mrimci tx` and `rx`. With 128 carriers they are 15 kHz apart, as in LTE.
    double d_default_sample_rate = 1.92e6;
    bool d_normalised = false; //!< the profile's delays are in units of the spread
};

} // namespace gr::mrimci
