// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/dropout.h"

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

//! The variance of any run of samples, from running sums. It leaves out their mean,
//! because a paused sender's LO still leaks.
class running_variance
{
public:
    running_variance(const cfloat* samples, size_t first, size_t end)
        : d_first(first), d_sums(end - first + 1), d_energies(end - first + 1)
    {
        for (size_t i = 0; i < end - first; ++i) {
            const cdouble value = samples[first + i];
            d_sums[i + 1] = d_sums[i] + value;
            d_energies[i + 1] = d_energies[i] + std::norm(value);
        }
    }

    size_t first() const { return d_first; }
    double operator()(size_t first, size_t end) const
    {
        const auto count = static_cast<double>(end - first);
        first -= d_first;
        end -= d_first;
        const double energy = d_energies[end] - d_energies[first] -
                              std::norm(d_sums[end] - d_sums[first]) / count;
        return std::max(energy, 1e-12 * d_energies.back() + 1e-60) / (count - 1);
    }

private:
    size_t d_first;
    std::vector<cdouble> d_sums;
    std::vector<double> d_energies;
};

//! The log-likelihood ratio of two variances against one, for complex Gaussian samples.
double step_evidence(double before, double before_count, double after, double after_count)
{
    const double pooled =
        (before * before_count + after * after_count) / (before_count + after_count);
    return before_count * std::log(pooled / before) +
           after_count * std::log(pooled / after);
}

//! Whether every `block` samples before `edge`, for `blocks` of them, have about the
//! power `level` above the noise.
bool holds_level(const running_variance& variance, size_t edge, size_t block,
                 size_t blocks, double level, double noise)
{
    const double scatter = 3.5 * (level + noise) / std::sqrt(static_cast<double>(block));
    for (; blocks > 0 && edge >= variance.first() + block; --blocks, edge -= block)
        if (std::abs(variance(edge - block, edge) - noise - level) >
            0.1 * level + scatter)
            return false;
    return true;
}

//! The correlation coefficient of the cyclic prefixes that end before `edge` with what
//! they repeat: SNR / (1 + SNR) for the signal, and 0 ± 0.1 for a burst of noise.
double prefix_correlation(const numerology& grid, const cfloat* samples, ptrdiff_t delay,
                          size_t edge)
{
    const auto symbol = static_cast<ptrdiff_t>(grid.symbol());
    ptrdiff_t start =
        ((static_cast<ptrdiff_t>(edge) - delay) / symbol - 1) * symbol + delay;
    double match = 0;
    double energy = 1e-60;
    for (size_t taken = 0; taken < 64 && start >= 0;
         taken += grid.prefix, start -= symbol) {
        for (const cfloat* x = samples + start; x < samples + start + grid.prefix; ++x) {
            match += (*x * std::conj(x[grid.fft])).real();
            energy += (std::norm(*x) + std::norm(x[grid.fft])) / 2;
        }
    }
    return match / energy;
}

//! Whether blanking took many samples near these, which makes a burst look like silence.
bool blanked(const numerology& grid, const frame_samples& frame, size_t first, size_t end)
{
    const size_t size = grid.band_size;
    for (size_t symbol = first / grid.symbol();
         frame.loss && symbol * grid.symbol() < end; ++symbol)
        if (std::accumulate(frame.loss + symbol * size, frame.loss + (symbol + 1) * size,
                            0.0F) > 0.15F * static_cast<float>(size))
            return true;
    return false;
}

} // namespace

/*!
 * Silences of every length are tried, by factors of two. A weak signal needs a long one
 * to show a step, and over so long a fade can fall as far. So the longer the silence, the
 * longer the signal must have held its level before it.
 */
bool drops_out(const numerology& grid, const frame_samples& frame,
               const dropout_search& search)
{
    // A steady signal passes these in one search of 200 and in one of 10,000.
    const double min_evidence = search.resumes ? 11 : 15;
    const size_t longest = 4 * grid.fft;
    const size_t end = std::min(search.last + longest, search.end);
    const size_t begin = search.first - std::min(search.first - grid.prefix, 8 * longest);
    if (end <= begin)
        return false;
    const cfloat* samples = frame.samples + frame_samples::lead(grid);
    const running_variance variance(samples, begin, end);
    const double independent =
        static_cast<double>(grid.active()) / static_cast<double>(grid.fft);

    for (size_t length = 8; length <= longest; length *= 2) {
        const size_t flank = std::max<size_t>(length, 64);
        for (size_t edge = std::max(search.first, begin + 2 * flank);
             edge < search.last && edge + length <= end; edge += length / 8) {
            const double after = variance(edge, edge + length);
            const double before = variance(edge - flank, edge);
            const double silence = 1.3 * search.noise + 0.1 * (before - search.noise);
            if (after > silence || after > before ||
                step_evidence(before, independent * static_cast<double>(flank), after,
                              independent * static_cast<double>(length - 1)) <
                    min_evidence)
                continue;
            const size_t quiet_end = std::clamp(search.last, edge + length, end);
            if (!search.resumes && variance(edge, quiet_end) > silence)
                continue;
            const size_t blocks = flank > 64 ? 8 : 6;
            const double level =
                variance(edge - std::min(blocks * flank, edge - begin), edge) - after;
            // Noise hides a weak signal's fading, unless that goes on for many symbols.
            const bool watched_long = length == longest && edge >= begin + 6 * length;
            if (length > grid.fft && level < (watched_long ? 0.7 : 2.2) * after)
                continue;
            if (holds_level(variance, edge, flank, blocks, level, after) &&
                before - after > 0.7 * level &&
                prefix_correlation(grid, samples, search.delay, edge) >
                    0.55 * level / (level + after) &&
                !blanked(grid, frame, edge - flank,
                         std::min(edge + length + grid.symbol(), search.end)))
                return true;
        }
    }
    return false;
}

} // namespace gr::mrimci
