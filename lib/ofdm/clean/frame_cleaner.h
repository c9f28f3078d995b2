// SPDX-License-Identifier: GPL-3.0-or-later
// Takes one antenna's share of a frame out of the stream, and finishes its cleaning.
#pragma once

#include "ofdm/clean/blanking.h"
#include "ofdm/clean/dc_tracker.h"
#include "ofdm/clean/stream_cleaner.h"
#include "ofdm/offset_remover.h"

namespace gr::mrimci {

struct clean_frame {
    //! Without DC, IQ imbalance and carrier offset. Only the first `size` are valid.
    aligned_vector<cfloat> samples;
    size_t size = 0;
    //! The share of the signal that went with the interference, as one band for each
    //! symbol. Empty if there was none.
    std::vector<float> loss;
    float interference = 0; //!< the power per sample that was taken out
};

//! Where a frame lies in the stream.
struct frame_span {
    int64_t first, start, end; //!< `start` is its first symbol; the others have margins
    size_t symbols;
};

class frame_cleaner
{
public:
    explicit frame_cleaner(const numerology& grid);

    //! \param carrier_power per sample, of the frame's strongest carrier
    void run(const stream_cleaner& stream, const frame_span& span,
             const front_end_error& error, float carrier_power, clean_frame& frame);

private:
    const float* leakage(size_t cell, size_t cells, double carrier_offset);
    void carrier_loss(const stream_cleaner& stream, int64_t block, double carrier_offset,
                      std::vector<float>& loss);
    void add_excision_loss(const stream_cleaner& stream, const frame_span& span,
                           double carrier_offset, float* loss);
    void add_blanking_loss(const frame_span& span, float* loss) const;

    const numerology& d_grid;
    offset_remover d_remover;
    dc_tracker d_dc;
    burst_blanker d_blanker;
    std::vector<std::vector<float>> d_leakage; //!< per cell, made when first needed
    std::vector<float> d_earlier, d_later;
};

} // namespace gr::mrimci
