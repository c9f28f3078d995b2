// From a likely preamble to timing, carrier offset, DC level and the header's soft bits.
#pragma once

#include "ofdm/channel_smoother.h"
#include "ofdm/delay_profile.h"
#include "ofdm/offset_remover.h"

namespace gr::mrimci {

class acquisition
{
public:
    //! \param max_offset the largest carrier offset to search, in subcarriers
    acquisition(const numerology& grid, double max_offset);

    //! Samples needed before a candidate, and from it on.
    size_t lead() const { return d_grid.fft; }
    size_t reach() const { return d_grid.known_symbols() * d_grid.symbol() + d_grid.fft; }

    //! False if the samples hold no preamble after all.
    bool acquire(const cfloat* candidate, cfloat metric);

    //! From the candidate to the frame's start, which puts the paths mid-prefix.
    ptrdiff_t start() const { return d_start; }
    //! Real then imaginary part of each data carrier of each header symbol.
    const std::vector<float>& header_llrs() const { return d_llrs; }

    //! Improves on the estimates, once the preamble and the header are all known.
    front_end_error refine(const std::vector<band>& known);

private:
    size_t bin(int carrier) const;
    int first_dc_carrier() const;
    void transform(const cfloat* origin, size_t symbol);
    bool find_whole_offset(const cfloat* candidate);
    void estimate_from_preamble(cfloat second_turn);
    double phase_step_in_preamble();
    void demodulate_header();
    cfloat residual_dc(const std::vector<band>& known, double phase_step);

    const numerology& d_grid;
    int d_widest_shift;
    fft d_fft;
    offset_remover d_remover;
    delay_profile d_profile;
    channel_smoother d_smoother;

    front_end_error d_error;
    ptrdiff_t d_start = 0;
    double d_phase_step = 0; //!< per symbol, still left after d_error is removed
    std::vector<band> d_symbols;
    band d_differences; //!< of the preamble, between carriers two apart
    band d_spectrum, d_spectrum_differences; //!< wide enough for every shift searched
    band d_ramp, d_work;
    channel_snapshot d_channel;
    std::vector<float> d_llrs;

    //! The bins on which DC lands, in each known symbol.
    static constexpr int dc_bins = 8;
    std::vector<std::array<cfloat, dc_bins>> d_near_dc;
};

} // namespace gr::mrimci
