// SPDX-License-Identifier: GPL-3.0-or-later
// The variance of noise, interference and distortion, by carrier and by symbol.
#pragma once

#include "ofdm/estimate/channel_smoother.h"

namespace gr::mrimci {

//! What a payload symbol's pilots leave once the estimated channel is taken off them.
struct pilot_residual {
    float energy; //!< weighted
    float count, weight;
};

/*!
 * Three sources add up: the residual of the training on each carrier, that of the pilots
 * in each symbol, and the signal that cleaning took. A residual counts only where a
 * chi-squared test sets it apart, so on clean air the noise is one number.
 */
class noise_map
{
public:
    //! \param observed for each port, a band that is zero where it has no training
    noise_map(const numerology& grid, const std::vector<band>& observed);

    //! Begins a run of symbols, with white noise.
    //! \param loss one band per symbol, from the first of the frame; may be null
    void start(float noise, float signal, const float* loss);

    //! \param fit shared by all the snapshots, or null if each has its own
    //! \param noise_gain the share of the noise that went into a fit
    //! \param lost carriers whose training was filled in; may be empty
    void measure_carriers(const channel_snapshot* snapshots, size_t count,
                          const band* fit, float noise_gain,
                          const std::vector<uint8_t>& lost);
    void measure_symbols(const std::vector<pilot_residual>& residuals);
    //! Without pilots: what the interpolation expects, relative to the signal.
    void expect_errors(const std::vector<float>& errors);

    //! The lowest variance of any carrier.
    float floor() const { return d_floor; }
    bool even_across_carriers() const { return !d_loss && !d_coloured; }
    bool white() const { return even_across_carriers() && d_symbol_excess.empty(); }
    //! Without the symbol's own excess. `position` counts all symbols of the frame.
    float carrier_variance(size_t position, size_t slot) const;
    //! Writes one band. Returns its mean over the data carriers, where a carrier counts
    //! as no worse than lost.
    float variances(size_t position, size_t symbol_in_run, float* out) const;
    //! The mean power per carrier of narrowband interference that cleaning left.
    float interference() const { return d_interference; }

private:
    float mean_below(float limit, const std::vector<uint8_t>& lost) const;

    const numerology& d_grid;
    aligned_vector<float> d_shares; //!< of each observation in its carrier's mean
    std::vector<float> d_used, d_data_shares;
    aligned_vector<float> d_errors;
    std::vector<float> d_residuals, d_carriers, d_symbol_excess;

    const float* d_loss = nullptr;
    float d_floor = 0, d_signal = 0, d_interference = 0;
    float d_floor_samples = 1, d_noise_gain = 0;
    bool d_coloured = false;
};

} // namespace gr::mrimci
