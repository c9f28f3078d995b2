// SPDX-License-Identifier: GPL-3.0-or-later
// The pilots of a run of payload symbols, side by side, and what they say of the channel.
#pragma once

#include "ofdm/estimate/pilot_match.h"
#include "ofdm/estimate/sender_image.h"
#include "ofdm/estimate/stretch.h"
#include "ofdm/port_plan.h"

namespace gr::mrimci {

struct doppler_spectrum {
    double centre; //!< in radians per symbol
    //! The greatest shift of a Jakes spectrum that is as wide, in cycles per symbol.
    double spread;
};

class pilot_table
{
public:
    pilot_table(const numerology& grid, const port_plan& plan);

    bool empty() const { return d_pilots.empty(); }

    //! From now on, the pilots are expected with this image on them.
    void expect(const sender_image& image);
    //! Takes the pilots of payload symbols `first` and on, one band each.
    //! \param drift of the phase slope from symbol to symbol, as in any model to match
    void load(const cfloat* carriers, size_t first, size_t symbols, double drift);
    //! Weights each pilot by weight(symbol, slot), which is 1 where noise is lowest.
    template <class Weight>
    void set_weights(Weight weight)
    {
        // A pilot with 20 times the usual noise is left out.
        constexpr float min_weight = 0.05F;
        for (size_t symbol = 0; symbol < d_symbols; ++symbol) {
            for (size_t i = 0; i < d_pilots.size(); ++i) {
                const float value = weight(symbol, d_pilots[i].slot);
                d_weights[i * stride + symbol] = value < min_weight ? 0 : value;
            }
        }
        d_weighted = true;
    }
    //! How many of a symbol's pilots count, and the sum of their weights.
    std::pair<float, float> support(size_t symbol) const
    {
        const auto all = static_cast<float>(d_pilots.size());
        return d_weighted ? weighted_support(symbol) : std::pair(all, all);
    }

    //! Compares some symbols with a model of whole bands, as if its phasors were all 1.
    //! Returns the weighted power of the model's pilots.
    float match(const channel_model& model, size_t first, size_t symbols,
                pilot_matches& matches);

    //! From the pilots' autocorrelation in time. Needs three symbols or more.
    doppler_spectrum doppler(const frame_shape& shape) const;

private:
    std::pair<float, float> weighted_support(size_t symbol) const;
    cdouble autocorrelation(const frame_shape& shape, size_t lag) const;

    //! Of the rows, one for each pilot. A match may read past the last symbol.
    static constexpr size_t stride = stretch::max_symbols + pilot_rows::max_symbols;

    const numerology& d_grid;
    const std::vector<port_plan::pilot>& d_pilots;
    std::vector<cfloat> d_values; //!< as they left the sender, before pilot_sign()
    size_t d_first = 0, d_symbols = 0;
    bool d_weighted = false;
    aligned_vector<cfloat> d_received;
    aligned_vector<float> d_signs; //!< pilot_sign(), which they still have
    aligned_vector<cfloat> d_drift, d_gains;
    aligned_vector<float> d_weights;
};

} // namespace gr::mrimci
