// SPDX-License-Identifier: GPL-3.0-or-later
// Turns the symbols of a frame into samples.
#pragma once

#include "ofdm/fft.h"
#include "ofdm/port_plan.h"
#include "ofdm/shape/peak_reducer.h"
#include "ofdm/shape/spectral_shaper.h"

#include <functional>
#include <optional>

namespace gr::mrimci {

//! waveform_options, checked, with the level of "auto" filled in.
struct waveform_plan {
    bool shaping = false;
    std::optional<double> papr_db;
    size_t oversample = 1;
    //! Of a port's loudest payload symbols over its mean: 2 if two ports take turns.
    double loudest_symbol = 1;
};

class frame_writer
{
public:
    //! Fills the band of the payload symbol with the given index.
    using symbol_source = std::function<void(size_t, cfloat*)>;

    //! \param backoff_db mean power of all ports together, below that of a full-scale
    //! tone
    frame_writer(const numerology& grid, double backoff_db, size_t ports = 1,
                 const waveform_plan& waveform = {});

    //! Zeros that end every frame. They cover what a receiver reads past its end.
    static size_t tail(const numerology& grid, const frame_shape& shape);
    //! With the tail.
    static size_t samples(const numerology& grid, const frame_shape& shape);

    //! What write() writes: samples(), and what shaping and oversampling add.
    size_t output_size(const frame_shape& shape) const;
    const waveform_plan& waveform() const { return d_waveform; }
    //! The one that was given, less what crest-factor reduction gains.
    double backoff_db() const { return d_backoff_db; }

    //! Writes one port's samples. Returns how many I or Q values had to be limited to ±1.
    size_t write(const frame_shape& shape, const std::vector<band>& known,
                 const symbol_source& payload, cfloat* out, size_t port = 0);

private:
    size_t write_symbols(const frame_shape& shape, const std::vector<band>& known,
                         const symbol_source& payload, cfloat* out, size_t port);
    size_t write_payload_symbol(cfloat* out);
    size_t write_known_symbol(const band& carriers, peak_reducer::symbol_kind kind,
                              cfloat* out);
    size_t write_symbol(const band& carriers, float gain, cfloat* out);
    void share_pilots(size_t symbol, size_t port);
    //! Of the payload that was written last.
    float clipping_gain() const;

    const numerology& d_grid;
    port_plan d_plan;
    waveform_plan d_waveform;
    double d_backoff_db;
    std::optional<peak_reducer> d_reducer;
    std::optional<spectral_shaper> d_shaper;
    float d_scale;
    fft d_fft;
    band d_carriers, d_processed;
    peak_reducer::energies d_payload_energies;
};

} // namespace gr::mrimci
