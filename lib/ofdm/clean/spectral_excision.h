// SPDX-License-Identifier: GPL-3.0-or-later
// Frequency-domain excision: finds narrowband interference in one block of a short-time
// Fourier transform.
#pragma once

#include "ofdm/fft.h"

#include <algorithm>

namespace gr::mrimci {

//! The interference in a group of neighbouring bins.
struct excised_cell {
    static constexpr size_t size = 8;

    uint32_t index; //!< from DC up
    float loss;     //!< the share of the cell's amplitude that goes with it
    //! Scaled for an inverse transform, so that twice their energy is a power per sample.
    std::array<cfloat, size> bins;
};

//! Turns a block's excised cells into samples that still need the synthesis window.
class cell_synthesis
{
public:
    explicit cell_synthesis(size_t block_size) : d_inverse(block_size, fft::inverse) {}

    //! The samples stay valid until the next call.
    const cfloat* run(const std::vector<excised_cell>& cells);

private:
    fft d_inverse;
};

/*!
 * Blocks overlap by half. Eight bins form a cell, which is one carrier wide up to FFT
 * 1024. A cell far above the median of the occupied cells is interference, and its bins
 * get the Wiener gain median / power.
 */
class spectral_excision
{
public:
    static constexpr size_t cell_bins = excised_cell::size;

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
    //! \param may_fade whether a wide peak may be that signal, rising out of a fade
    bool detect(const cfloat* block, float wanted_peak, bool may_fade);

    //! Whether that block had a peak, even if it was taken for the signal's.
    bool has_peak() const { return d_has_peak; }
    //! Makes the next block the first.
    void forget() { std::fill(d_marked.begin(), d_marked.end(), 0); }

    //! Appends what detect() found.
    void interference(std::vector<excised_cell>& found) const;

private:
    float median_cell() const;
    void take_out_mean(cfloat mean);
    float surroundings(size_t cell) const;
    bool starts_region(size_t cell, float wanted, bool may_fade) const;
    bool mark_cells(float wanted, bool may_fade);

    size_t d_size;
    size_t d_occupied_cells;
    float d_carriers_per_cell;
    aligned_vector<float> d_window;
    std::vector<cfloat> d_window_bins; //!< its transform around DC
    fft d_forward;

    cfloat d_dc = 0;
    float d_reference = 0;
    bool d_has_peak = false;
    aligned_vector<float> d_cells;
    std::vector<uint8_t> d_marked, d_marked_before;
};

} // namespace gr::mrimci
