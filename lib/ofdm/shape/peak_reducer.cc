// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/shape/peak_reducer.h"

#include "ofdm/carrier_math.h"
#include "ofdm/shape/kernels.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! How many times the excess each round subtracts.
constexpr std::array<float, 4> relaxation{1.2F, 1.2F, 1.5F, 1.5F};

//! No symbol gets more distortion than this above the mean. Otherwise the rare very high
//! peak would cause errors at any SNR.
constexpr double max_distortion_over_mean_db = 8;

struct clipping_point {
    double papr_db, clip_db, distortion_db;
};

//! Measured on shaped frames, whose samples are nearly Gaussian for every scheme.
constexpr std::array<clipping_point, 10> clipping_curve{{{min_papr_db, 1.3, -12},
                                                         {4.55, 3, -14.9},
                                                         {5.0, 4, -17.3},
                                                         {5.6, 5, -20.2},
                                                         {6.35, 6, -24},
                                                         {7.2, 7, -28.9},
                                                         {8.1, 8, -35.1},
                                                         {9.05, 9, -43},
                                                         {10, 10, -54},
                                                         {max_papr_db, 12, -80}}};

clipping_point clipping_at(double papr_db)
{
    size_t next = 1;
    while (next + 1 < clipping_curve.size() && clipping_curve.at(next).papr_db < papr_db)
        ++next;
    const clipping_point &low = clipping_curve.at(next - 1),
                         &high = clipping_curve.at(next);
    const double part = (papr_db - low.papr_db) / (high.papr_db - low.papr_db);
    return {papr_db, low.clip_db + part * (high.clip_db - low.clip_db),
            low.distortion_db + part * (high.distortion_db - low.distortion_db)};
}

//! Weights for subtract_and_turn().
void mark_lit(const band& carriers, float* weights)
{
    for (const cfloat value : carriers)
        weights = std::fill_n(weights, 2, value == cfloat(0) ? 0 : 1);
}

//! The distortion is what no gain explains (Bussgang's decomposition). Returns the
//! correlation of the result with what was sent.
float limit_distortion(const band& sent, float sent_energy, float limit, band& out)
{
    const float kept = correlate(out, sent).real();
    const float distortion = energy(out) - kept * kept / sent_energy;
    if (distortion <= limit)
        return kept;
    const float share = std::sqrt(limit / distortion);
    scale(out, share);
    add_scaled(sent.data(), 1 - share, sent.size(), out.data());
    return share * kept + (1 - share) * sent_energy;
}

} // namespace

double distortion_db_at(double papr_db) { return clipping_at(papr_db).distortion_db; }

peak_reducer::peak_reducer(const numerology& grid, double papr_db, double carrier_power)
    : d_grid(grid), d_payload_energy(static_cast<float>(
                        carrier_power * static_cast<double>(grid.active()))),
      d_clip_power(static_cast<float>(from_db(clipping_at(papr_db).clip_db))),
      d_max_distortion(static_cast<float>(
          from_db(distortion_db_at(papr_db) + max_distortion_over_mean_db))),
      d_inverse(grid.fft, fft::inverse), d_forward(grid.fft, fft::forward),
      d_in_use(2 * grid.band_size), d_lit(2 * grid.band_size)
{
    const std::array<double, 4> delays{0.5, -0.25, 0.5, -0.75};
    for (size_t round = 0; round < d_ramps.size(); ++round)
        for (size_t slot = 0; slot < grid.band_size; ++slot)
            d_ramps.at(round).push_back(phasor(slope_of_delay(grid, delays.at(round)) *
                                               static_cast<double>(slot)));
    mark_lit(grid.training, d_in_use.data());
}

void peak_reducer::reduce(const band& sent, symbol_kind kind, band& out, energies& sums)
{
    const size_t size = d_grid.fft;
    const float sent_energy = energy(sent);
    const float usual = kind == payload ? d_payload_energy : sent_energy;
    // A payload's idle carriers take their share. Sparing them gains nothing in the end.
    if (kind != payload)
        mark_lit(sent, d_lit.data());
    const float* weights = (kind == payload ? d_in_use : d_lit).data();
    // Half of a shared symbol's excess falls on carriers that must stay empty.
    const size_t rounds = relaxation.size() * (kind == shared ? 3 : 1);

    // A shift in frequency moves no peak, so the band may start at the first bin.
    cfloat* carriers = d_inverse.in();
    std::copy(sent.begin(), sent.end(), carriers);
    for (size_t done = 0; done < rounds; ++done) {
        const size_t round = done % relaxation.size();
        const bool clipped = clip_excess(
            d_inverse.execute(), std::sqrt(d_clip_power * usual), size, d_forward.in());
        subtract_and_turn(clipped ? d_forward.execute() : d_forward.in(), weights,
                          relaxation.at(round) / static_cast<float>(size),
                          d_ramps.at(round).data(), sent.size(), carriers);
    }
    std::copy_n(carriers, sent.size(), out.begin());
    if (sent_energy > 0)
        sums.kept += limit_distortion(sent, sent_energy, d_max_distortion * usual, out);
    sums.sent += sent_energy;
}

} // namespace gr::mrimci
