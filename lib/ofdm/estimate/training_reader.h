// SPDX-License-Identifier: GPL-3.0-or-later
// Transforms the symbols of one antenna's frame, and makes snapshots of its training.
#pragma once

#include "ofdm/estimate/channel_smoother.h"
#include "ofdm/estimate/delay_profile.h"
#include "ofdm/estimate/sender_image.h"
#include "ofdm/port_plan.h"

namespace gr::mrimci {

//! One antenna's share of a frame, after cleaning.
struct frame_samples {
    //! Samples to supply before the frame's start, and after its end.
    static size_t lead(const numerology& grid) { return grid.prefix / 2 + 4; }
    static size_t trail(const numerology& grid, const frame_shape& shape)
    {
        // Enough for a sample clock that is 120 ppm off.
        return lead(grid) + shape.symbols() * grid.symbol() / 8192;
    }
    static size_t count(const numerology& grid, const frame_shape& shape)
    {
        return lead(grid) + shape.symbols() * grid.symbol() + trail(grid, shape);
    }

    const cfloat* samples; //!< lead(), the frame and trail()
    const float* loss;     //!< see clean_frame; may be null
    float interference;    //!< see clean_frame
    cfloat sender_image{}; //!< see clean_frame
};

class training_reader
{
public:
    training_reader(const numerology& grid, const port_plan& plan);

    //! \param known the preamble and header symbols
    void start(const frame_samples& frame, const frame_shape& shape,
               const std::vector<band>& known);

    //! For fast fading, which would blur the mean of preamble and header: from now on,
    //! their last symbol stands for them.
    void use_last_header_symbol() { d_header_symbols = 1; }

    //! Of the training before a segment, in symbols. With one port, the preamble and the
    //! header stand before segment 0.
    double training_time(size_t segment) const;

    //! Takes the snapshots before `count` segments from `first` on, less those that were
    //! lost, and moves the FFT window to suit them. Returns how many it took.
    size_t take_snapshots(size_t first, size_t count, channel_snapshot* snapshots);
    //! The delay at the middle of their paths.
    double centre() const { return d_centre; }
    const delay_profile& profile() const { return d_profile; }
    //! The same in the profile, which was taken before the window moved.
    double profile_centre() const { return d_profile_centre; }
    //! The carriers that some snapshot lost and has zero for. Empty if there are none.
    const std::vector<uint8_t>& lost_carriers() const { return d_lost; }

    //! Writes one band.
    void read_symbol(size_t position, cfloat* out);

private:
    size_t header_reference() const;
    void read_header(channel_snapshot& snapshot);
    void read_training(size_t segment, channel_snapshot& snapshot);
    bool erase_lost(size_t segment, channel_snapshot& snapshot);
    size_t read_all(size_t first, size_t count, channel_snapshot* snapshots);

    const numerology& d_grid;
    const port_plan& d_plan;
    fft d_fft;
    delay_profile d_profile;
    sender_image d_image;
    band d_symbol, d_work;
    band d_training; //!< to correlate with, if there is one port
    std::vector<float> d_mean_loss;

    frame_samples d_frame{};
    frame_shape d_shape{};
    const std::vector<band>* d_known = nullptr;
    //! How many of the known symbols, from the last, serve as training.
    size_t d_header_symbols = 0;
    ptrdiff_t d_shift = 0, d_widest_shift = 0; //!< of the FFT window
    double d_centre = 0, d_profile_centre = 0;
    std::vector<uint8_t> d_lost;
};

} // namespace gr::mrimci
