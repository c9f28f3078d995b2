// SPDX-License-Identifier: GPL-3.0-or-later
// Monte Carlo batches of one scheme and code on one channel.
#pragma once

#include "coding/block_coder.h"
#include "link/measurement/error_counts.h"
#include "simulation/channel_spec.h"
#include "simulation/random_source.h"

namespace gr::mrimci {

struct experiment_settings {
    std::string scheme = "mrim";
    std::string code = "none";
    std::string channel; //!< empty for "iid", or "mimo" with a space-time scheme
    std::string csi{};   //!< empty for "perfect", or "estimated" with the link's receiver
    std::string detector = "ml";
    int iterations = default_iterations;
    int carriers = 0; //!< per frame; 0 for 128 uncoded and 1024 coded
    subblock_detector own_detector{};
};

class experiment
{
public:
    virtual ~experiment() = default;

    //! Canonical, with every default filled in.
    const experiment_settings& settings() const { return d_settings; }
    //! Information bits per subcarrier, or per slot of a space-time scheme.
    double efficiency() const { return d_efficiency; }
    //! The bit errors to expect from one error event.
    double burst() const { return d_burst; }
    //! (n, k) of each LDPC layer.
    const std::vector<std::pair<size_t, size_t>>& layers() const { return d_layers; }

    //! Milliseconds' worth of frames, which depend on the arguments alone. Thread-safe.
    error_counts run(double snr_db, uint64_t seed, uint64_t batch) const;

protected:
    explicit experiment(experiment_settings settings) : d_settings(std::move(settings)) {}

    void describe(const block_coder& coder, size_t information_bits);
    virtual void simulate(double noise_var, random_source& random,
                          error_counts& counts) const = 0;

    experiment_settings d_settings;
    double d_efficiency = 0;
    double d_burst = 1;
    std::vector<std::pair<size_t, size_t>> d_layers;
};

std::unique_ptr<experiment> make_experiment(experiment_settings settings,
                                            const channel_file_reader& read = {});

// One kind per file.
std::unique_ptr<experiment> make_carrier_experiment(const experiment_settings& settings,
                                                    channel_spec channel);
std::unique_ptr<experiment>
make_space_time_experiment(const experiment_settings& settings);
std::unique_ptr<experiment> make_link_experiment(const experiment_settings& settings,
                                                 channel_spec channel);

} // namespace gr::mrimci
