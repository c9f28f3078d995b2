// SPDX-License-Identifier: GPL-3.0-or-later
// From a likely preamble to timing, carrier offset and the header's soft bits.
#pragma once

#include "ofdm/clean/antenna_streams.h"
#include "ofdm/estimate/channel_smoother.h"
#include "ofdm/estimate/delay_profile.h"
#include "ofdm/find/front_end_estimator.h"
#include "ofdm/find/image_watch.h"
#include "ofdm/find/preamble_matcher.h"

namespace gr::mrimci {

//! The antennas share timing and oscillator. Each has its own channel, noise and DC.
class acquisition
{
public:
    //! \param max_offset the largest carrier offset to search, in subcarriers
    acquisition(const numerology& grid, double max_offset, size_t antennas);

    //! Samples needed from a candidate on. One FFT's worth is needed before it.
    size_t reach() const { return d_grid.known_symbols() * d_grid.symbol() + d_grid.fft; }

    //! False if the samples hold no preamble after all.
    bool acquire(const antenna_samples& candidate, cfloat metric);

    //! Whether that preamble is ours beyond doubt, even if its header does not decode.
    bool certain() const { return d_certain; }
    //! From the candidate to the frame's start, which puts the paths inside the prefix.
    ptrdiff_t start() const { return d_start; }
    //! From the candidate to where the middle of the paths starts.
    ptrdiff_t arrival() const { return d_arrival; }
    //! Real then imaginary part of each data carrier of each header symbol.
    const std::vector<float>& header_llrs() const { return d_llrs; }

    //! Makes the LLRs again, for a channel that changes from one symbol to the next.
    void demodulate_through_fading();

    // The rest is for a frame whose preamble and header are all known.

    //! Measures their phases, and returns the carrier offset in subcarriers.
    double refine_offset(const std::vector<band>& known);
    //! Takes these samples in place of the acquired ones if they fit no worse.
    bool replace_if_no_worse(size_t antenna, const cfloat* frame,
                             const std::vector<band>& known);
    header_findings findings(size_t antenna, const cfloat* frame,
                             const std::vector<band>& known);
    //! Forgets that earlier frames had IQ images.
    void restart();

private:
    struct branch {
        header_spectrum received;
        channel_snapshot preamble;
        float weight = 0;                           //!< in sums over the antennas
        float signal = 0, noise = 0, strongest = 0; //!< powers per carrier
        image_watch images{};
        std::vector<float> bursts{}; //!< the power by which each symbol stands out

        float weight_at(size_t symbol) const
        {
            return weight / (1 + weight * bursts[symbol]);
        }
    };

    float power_on_carriers(const band& symbol);
    void find_timing(int shift, ptrdiff_t early);
    void estimate_from_preamble(branch& antenna, cfloat second_phasor) const;
    double estimate_channels();
    void estimate_phases(double step);
    void demodulate(size_t symbol, cfloat derotation);
    void update_channel(branch& antenna, size_t symbol);
    float unexplained_noise(const header_spectrum& received,
                            const std::vector<band>& known);

    const numerology& d_grid;
    symbol_transform d_transform;
    preamble_matcher d_matcher;
    delay_profile d_profile;
    channel_smoother d_smoother;
    front_end_estimator d_front_end;

    std::vector<branch> d_branches;
    header_spectrum d_alternative;
    std::vector<channel_snapshot> d_snapshots;
    double d_offset = 0, d_refined_offset = 0;
    ptrdiff_t d_start = 0, d_arrival = 0;
    double d_centre = 0; //!< of the paths, in the FFT window
    bool d_certain = false;
    std::vector<double> d_phases; //!< common to all carriers, of each known symbol
    std::vector<cfloat> d_sums;
    band d_ramp, d_work;
    std::vector<float> d_llrs;
};

} // namespace gr::mrimci
