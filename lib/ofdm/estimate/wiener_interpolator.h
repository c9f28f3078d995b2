// SPDX-License-Identifier: GPL-3.0-or-later
// Wiener interpolation of a fading channel between its snapshots.
#pragma once

#include "ofdm/estimate/channel_smoother.h"
#include "ofdm/kernels.h"

namespace gr::mrimci {

using tap_weights = std::array<float, channel_model::max_rows>;

/*!
 * For Jakes' spectrum the channel's autocorrelation is r(τ) = J0(2π f τ). The weights for
 * time t solve (R + N) w = r, with R[i][j] = r(t_i - t_j), r[i] = r(t - t_i), and N the
 * snapshots' noise. Only the eight nearest snapshots take part.
 */
class wiener_interpolator
{
public:
    //! \param doppler f, in cycles per symbol
    //! \param noise of a fit of weight 1, relative to the channel's power
    void set(const channel_snapshot* snapshots, size_t count, double doppler,
             double noise);

    size_t taps() const { return std::min(d_count, channel_model::max_rows); }
    //! Chooses the snapshots for times around this one, and returns the first.
    size_t centre_on(double time);
    //! For `count` symbols from `time` on: the weights, and the mean square error that
    //! they should leave, relative to the channel's power.
    void weights_from(double time, size_t count, tap_weights* weights, float* errors);

private:
    static constexpr size_t rays = 12;

    double autocorrelation(double lag)
    {
        const auto index = static_cast<size_t>(std::abs(lag) * d_steps_per_symbol);
        if (index >= d_by_lag.size())
            extend_table(index);
        return d_by_lag[index];
    }
    void extend_table(size_t index);

    const channel_snapshot* d_snapshots = nullptr;
    size_t d_count = 0, d_first = 0;
    double d_doppler = 0, d_noise = 0;
    double d_steps_per_symbol = 1;
    std::vector<double> d_by_lag;
    //! Each ray's cosine at one step, and at the next two lags.
    std::array<double, rays> d_step{}, d_now{}, d_next{};
    bool d_factored = false;
    //! Cholesky's factor of R + N, with the reciprocals on its diagonal.
    std::array<std::array<double, channel_model::max_rows>, channel_model::max_rows>
        d_factor{};
};

//! The f at which J0(2π f lag) first falls to this correlation.
double doppler_of_correlation(double correlation, double lag);

} // namespace gr::mrimci
