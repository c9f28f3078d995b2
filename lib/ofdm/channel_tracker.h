// Turns a synchronised frame into carriers, and the channel on each, symbol by symbol.
#pragma once

#include "ofdm/channel_smoother.h"
#include "ofdm/delay_profile.h"
#include "ofdm/kernels.h"
#include "ofdm/phase_tracker.h"

#include <functional>

namespace gr::mrimci {

struct channel_summary {
    float noise_var = 0;        //!< per carrier
    float power = 0;            //!< mean |h|²
    double residual_offset = 0; //!< in subcarriers
    double clock_error = 0;     //!< positive when the receiver's sample clock is fast
};

/*!
 * Works through the frame in stretches of up to eight segments. The training symbols
 * of a stretch set its FFT window, which so follows the sample clock, and are smoothed
 * together. The channel is interpolated between them.
 */
class channel_tracker
{
public:
    //! Gets the index of a payload symbol, its carriers and their channel, as bands.
    using symbol_sink = std::function<void(size_t, const cfloat*, const cfloat*)>;

    explicit channel_tracker(const numerology& grid);

    //! Samples to supply before the frame's start, and after its end.
    static size_t lead(const numerology& grid) { return grid.prefix / 2 + 4; }
    static size_t trail(const numerology& grid, const frame_shape& shape);
    static size_t samples(const numerology& grid, const frame_shape& shape)
    {
        return lead(grid) + shape.symbols() * grid.symbol() + trail(grid, shape);
    }

    //! \param samples lead(), the frame and trail(), free of DC and carrier offset
    channel_summary track(const cfloat* samples, const frame_shape& shape,
                          const std::vector<band>& known, const symbol_sink& sink);

    //! Of the latest stretch: the response, centred on delay zero, and the delay profile.
    const band& response() const { return d_snapshots[0].response; }
    const delay_profile& profile() const { return d_profile; }

private:
    static constexpr size_t stretch = 8;

    void read_symbol(size_t position, cfloat* out);
    void take_snapshots(size_t first_segment, size_t count);
    double place_window(size_t first_segment, size_t count);
    double measure_drift(size_t count);
    void remove_slopes(size_t count, double slope, double drift);
    void emit_segment(size_t segment, size_t snapshot, float noise,
                      const symbol_sink& sink);

    const numerology& d_grid;
    fft d_fft;
    delay_profile d_profile;
    channel_smoother d_smoother;
    std::vector<channel_snapshot> d_snapshots;
    aligned_vector<cfloat> d_carriers, d_channels; //!< one band per symbol of a segment
    pilot_list d_pilots;
    band d_ramp, d_ramp_step, d_work, d_carrier_numbers;

    // The frame in hand.
    const cfloat* d_samples = nullptr;
    frame_shape d_shape{};
    const std::vector<band>* d_known = nullptr;
    phase_tracker d_phase;
    ptrdiff_t d_shift = 0; //!< of the FFT window
    double d_slope = 0;    //!< radians per carrier, in the middle of the stretch
    double d_drift = 0;    //!< its change per symbol
    double d_middle = 0;
    std::array<double, stretch + 1> d_phases{};
};

} // namespace gr::mrimci
