// Frequency-domain excision: finds narrowband interference in one block of a short-time
// Fourier transform.
#pragma once

#include "ofdm/fft.h"

namespace gr::mrimci {

/*!
 * Blocks overlap by half. Eight bins form a cell, which is one carrier wide up to FFT
 * 1024. A cell far above the median of the occupied cells is interference, and its bins
 * get the Wiener gain median / power.
 */
class spectral_excision
{
public:
    static constexpr size_t cell_bins = 8;

    explicit spectral_excision(const numerology& grid);

    size_t hop() const { return d_size / 2; }
    size_t cells() const { return d_size / cell_bins; }
    //! For analysis and synthesis, with each value twice.
    const float* window() const { return d_window.data(); }

    //! Steady DC is no interference here, as each frame removes it more exactly.
    cfloat dc() const { return d_dc; }
    void set_dc(cfloat dc) { d_dc = dc; }

    //! Looks at 2 × hop() samples, and tells whether they hold interference.
    //! \param wanted_peak the power per sample of the wanted signal's strongest carrier
    bool detect(const cfloat* block, float wanted_peak);

    //! What detect() found, as samples that still need the synthesis window.
    //! \param loss for each cell from DC up, the share of its amplitude that goes with it
    const cfloat* interference(std::vector<float>& loss);

private:
    float median_cell() const;
    void take_out_mean(cfloat mean);
    float surroundings(size_t cell) const;
    bool mark_cells(float start, float end);

    size_t d_size;
    size_t d_occupied_cells;
    float d_carriers_per_cell;
    aligned_vector<float> d_window;
    std::vector<cfloat> d_window_bins; //!< its transform around DC
    fft d_forward, d_inverse;

    cfloat d_dc = 0;
    float d_reference = 0;
    aligned_vector<float> d_cells;
    std::vector<uint8_t> d_marked;
    std::vector<size_t>
        d_excised; //!< the cells whose bins are set in the inverse's input
};

} // namespace gr::mrimci
