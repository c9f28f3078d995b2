// SPDX-License-Identifier: GPL-3.0-or-later
// Channel estimation across time: from a stretch's snapshots to the channel of any
// symbol.
#pragma once

#include "ofdm/estimate/motion_model.h"
#include "ofdm/estimate/training_fitter.h"

namespace gr::mrimci {

//! The channel is the snapshots' mean, unless choose_filter() finds a better Wiener
//! filter.
class channel_interpolator
{
public:
    channel_interpolator(const numerology& grid, size_t ports);

    //! Keeps pointers to both.
    void start(const stretch& part, const training_fit& fit);
    //! Cross-validation: of the mean and the candidate filters, takes the one that
    //! predicts the pilots best. Without pilots it takes the likeliest filter. \param fit
    //! the same as above, whose snapshots get the phases that suit the choice \param
    //! noise of a snapshot's fit of weight 1, relative to the channel's power
    void choose_filter(training_fit& fit, float noise, pilot_table& pilots);
    bool filters() const { return d_filters; }
    //! In cycles per symbol.
    double doppler() const { return d_doppler; }

    //! For `symbols` symbols of one segment. A model stays valid until the next is made.
    channel_model make_model(size_t first, size_t symbols);
    //! The same model again, with a common phase for each symbol.
    channel_model model(size_t first, const cfloat* phasors);
    //! Of each symbol that has a filtered model: the mean square error that it should
    //! have, relative to the channel's power.
    const std::vector<float>& errors() const { return d_errors; }

private:
    void make_ramp(size_t symbol, band& ramp) const;
    float pilot_error(pilot_table& pilots);
    void set_filter(const motion_model& motion, float noise, training_fit& fit);

    const numerology& d_grid;
    const stretch* d_part = nullptr;
    const training_fit* d_fit = nullptr;
    wiener_interpolator d_wiener;
    bool d_filters = false;
    double d_doppler = 0;
    std::vector<double> d_aligned_phases; //!< of the snapshots, as the fit left them
    std::vector<tap_weights> d_weights;
    std::vector<float> d_errors;
    //! The phase slope at the start of each segment, one inside a segment, and its change
    //! per symbol.
    std::vector<band> d_segment_ramps;
    band d_ramp, d_ramp_step;
};

} // namespace gr::mrimci
