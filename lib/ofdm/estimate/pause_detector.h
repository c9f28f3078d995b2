// SPDX-License-Identifier: GPL-3.0-or-later
// Tells a frame whose sender ran out of samples (an underrun) from one that the channel
// spoiled.
#pragma once

#include "ofdm/estimate/training_reader.h"

namespace gr::mrimci {

/*!
 * After a pause, the rest of the frame comes late or never. So there are two tests:
 *
 * - A timing slip: from one training symbol to the next, the impulse response keeps its
 *   shape but moves by more than a sample clock could drift.
 * - A dropout: the power steps down to the noise, and the next training is not in its
 *   place. A fade has no such step, and leaves the timing alone.
 */
class pause_detector
{
public:
    explicit pause_detector(const numerology& grid);

    bool paused(const frame_samples& frame, const frame_shape& shape,
                const port_plan& plan);

private:
    //! What one training symbol shows. Powers are per sample.
    struct sounding {
        size_t position = 0;       //!< in symbols
        std::vector<float> powers; //!< by delay, and zero where there is only noise
        band spectrum;             //!< of the taps that have power
        float signal = 0, noise = 0;
        ptrdiff_t delay = 0; //!< of the strongest path
        bool usable = false; //!< whether the signal stands clear of the noise
    };
    //! Mismatch is 1 less the squared correlation coefficient of two impulse responses.
    struct comparison {
        float in_place = 1, displaced = 1; //!< the least mismatch at such lags
        size_t lag = 0;                    //!< the size of the displaced one
    };

    void sound_all(const frame_samples& frame, const frame_shape& shape,
                   const port_plan& plan);
    void add_response(const cfloat* window, const band& sent, float weight);
    void keep_paths(ptrdiff_t shift, bool preamble, sounding& result);
    size_t largest_drift(size_t symbols) const;
    comparison compare(const sounding& before, const sounding& after);
    bool slipped(size_t before, size_t after);
    bool drops_out_after(size_t index, const frame_samples& frame,
                         const frame_shape& shape) const;

    const numerology& d_grid;
    fft d_forward, d_inverse;
    band d_symbol, d_response, d_sent;
    size_t d_ports = 1, d_count = 0;
    std::vector<sounding> d_soundings;
    std::vector<comparison> d_neighbours; //!< of each sounding with the next
};

} // namespace gr::mrimci
