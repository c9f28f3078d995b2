// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/dc_tracker.h"

#include "ofdm/clean/kernels.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {

//! Fits a line to the means within `reach` of each. Returns the leave-one-out error.
double dc_tracker::fit(size_t reach, std::vector<cdouble>& track) const
{
    const size_t blocks = d_means.size();
    const size_t width = std::min(2 * reach + 1, blocks);
    const auto size = static_cast<double>(width);
    const double spread = size * (size * size - 1) / 12;
    track.resize(blocks);
    double error = 0;
    for (size_t i = 0; i < blocks; ++i) {
        const size_t first = std::min(i - std::min(i, reach), blocks - width);
        const double middle = static_cast<double>(first) + (size - 1) / 2;
        const double distance = static_cast<double>(i) - middle;
        const cdouble sum = d_sums[first + width] - d_sums[first];
        const cdouble moment = d_moments[first + width] - d_moments[first] - middle * sum;
        track[i] = sum / size + moment * (distance / spread);
        const double kept = 1 - 1 / size - distance * distance / spread;
        error += std::norm(d_means[i] - track[i]) / (kept * kept);
    }
    return error;
}

bool dc_tracker::remove(const cfloat* samples, size_t count, cfloat steady,
                        float tone_power, cfloat* out)
{
    // A narrower window would take more than a tenth of the carrier on DC.
    constexpr size_t min_reach = 4;
    const size_t blocks = count / d_block;
    if (blocks <= min_reach)
        return false;
    d_means.resize(blocks);
    d_sums.resize(blocks + 1);
    d_moments.resize(blocks + 1);
    double steady_error = 0;
    for (size_t i = 0; i < blocks; ++i) {
        d_means[i] = cdouble(sample_sum(samples + i * d_block, d_block)) /
                         static_cast<double>(d_block) -
                     cdouble(steady);
        d_sums[i + 1] = d_sums[i] + d_means[i];
        d_moments[i + 1] = d_moments[i] + d_means[i] * static_cast<double>(i);
        steady_error += std::norm(d_means[i]);
    }

    double min_error = std::numeric_limits<double>::infinity();
    for (size_t reach = min_reach; reach < blocks; reach *= 2) {
        if (const double error = fit(reach, d_trial); error < min_error) {
            min_error = error;
            std::swap(d_track, d_trial);
        }
    }
    // By chance alone, a fit gains the error of 10 blocks in one frame of 4,000, and then
    // spoils the carrier on DC. The margin is far beyond that.
    const auto size = static_cast<double>(blocks);
    if (!(min_error * (1 + 25 / size) + 2 * tone_power * size < steady_error))
        return false;

    const auto block = static_cast<float>(d_block);
    for (size_t i = 0, sample = 0; i + 1 < blocks; ++i) {
        const size_t centre = i * d_block + d_block / 2;
        const cfloat level = steady + cfloat(d_track[i]);
        const cfloat slope = cfloat(d_track[i + 1] - d_track[i]) / block;
        for (const size_t end = i + 2 < blocks ? centre + d_block : count; sample < end;
             ++sample)
            out[sample] =
                samples[sample] - level -
                slope * static_cast<float>(static_cast<ptrdiff_t>(sample - centre));
    }
    return true;
}

} // namespace gr::mrimci
