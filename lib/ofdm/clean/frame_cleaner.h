// SPDX-License-Identifier: GPL-3.0-or-later
// Takes one antenna's share of a frame out of the stream, and finishes its cleaning.
#pragma once

#include "ofdm/clean/blanking.h"
#include "ofdm/clean/dc_tracker.h"
#include "ofdm/clean/imbalance_estimator.h"
#include "ofdm/clean/leakage_restorer.h"
#include "ofdm/offset_remover.h"

namespace gr::mrimci {

struct clean_frame {
    //! Without the receiver's DC and IQ image, and the carrier offset. Only the first
    //! `size` are valid.
    aligned_vector<cfloat> samples;
    size_t size = 0;
    //! The share of the signal that went with the interference, as one band for each
    //! symbol. Empty if there was none.
    std::vector<float> loss;
    float interference = 0;  //!< the power per sample that was taken out
    cfloat sender_image = 0; //!< α, if the sender made s + α s* of s
};

//! Where a frame lies in the stream.
struct frame_span {
    int64_t first, start, end; //!< `start` is its first symbol; the others have margins
    frame_shape shape;
};

class frame_cleaner
{
public:
    explicit frame_cleaner(const numerology& grid);

    //! \param known the preamble and header symbols
    void run(const stream_cleaner& stream, const frame_span& span,
             const header_findings& header, const std::vector<band>& known,
             clean_frame& frame);

private:
    float leakage_in_dc_blocks(const header_findings& header) const;
    const float* carrier_shares(size_t cell, size_t cells, double carrier_offset);
    void carrier_loss(int64_t block, size_t cells, double carrier_offset,
                      std::vector<float>& loss);
    void add_excision_loss(const spectral_excision& excision, const frame_span& span,
                           double carrier_offset, float* loss);
    void add_blanking_loss(const frame_span& span, float* loss) const;

    const numerology& d_grid;
    leakage_restorer d_restorer;
    dc_tracker d_dc;
    imbalance_estimator d_imbalance;
    offset_remover d_remover;
    burst_blanker d_blanker;
    std::vector<std::vector<float>> d_shares; //!< per cell, made when first needed
    std::vector<float> d_earlier, d_later;
};

} // namespace gr::mrimci
