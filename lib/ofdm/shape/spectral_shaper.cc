// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/shape/spectral_shaper.h"

#include "ofdm/shape/kernels.h"
#include "ofdm/shape/low_pass.h"
#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

// In units of the sample rate.
constexpr double stop_band = 0.47, usual_transition = 0.06, max_edge = 0.48;

size_t odd_length(double length) { return static_cast<size_t>(std::ceil(length)) | 1; }

} // namespace

spectral_shaper::spectral_shaper(const numerology& grid, bool shaping, size_t oversample)
    : d_grid(grid), d_oversample(oversample), d_pre_emphasis(grid.band_size, 1)
{
    const int outermost =
        std::max(-grid.lowest, grid.lowest + static_cast<int>(grid.span) - 1);
    const auto fft = static_cast<double>(grid.fft);
    const double edge = (outermost + 0.5) / fft;
    if (edge > max_edge)
        reject(shaping ? "shaping" : "oversampling",
               " needs a guard band, and a carrier lies ", outermost,
               " from DC; allowed: up to ", static_cast<int>(max_edge * fft - 0.5),
               ", or shaping off without oversampling");
    // Carriers that come close to the stop band push it out.
    const double transition =
        std::clamp(stop_band - edge, std::min(0.5 - edge, 0.02), usual_transition);
    if (shaping)
        design_shaping(edge, transition);
    if (oversample > 1)
        design_interpolation(edge, transition);
}

//! The symbols' own skirts are 20 dB down at the stop band, so 40 dB more suffice.
void spectral_shaper::design_shaping(double edge, double transition)
{
    constexpr double beta = 3.2;
    d_taps = kaiser_low_pass(odd_length(1.49 / transition), edge + transition / 5, beta);
    for (size_t slot = 0; slot < d_grid.span; ++slot) {
        const double carrier = d_grid.lowest + static_cast<double>(slot);
        d_pre_emphasis[slot] = static_cast<float>(
            1 / gain_at(d_taps, carrier / static_cast<double>(d_grid.fft)));
    }
    d_fade_in.resize(std::min<size_t>(4, d_grid.prefix / 4));
    const double step = pi / 2 / static_cast<double>(d_fade_in.size() + 1);
    for (size_t i = 0; i < d_fade_in.size(); ++i)
        d_fade_in[i] =
            static_cast<float>(std::pow(std::sin(step * static_cast<double>(i + 1)), 2));
}

//! Images are 75 dB down, from the middle of the shaped band's own transition on.
void spectral_shaper::design_interpolation(double edge, double transition)
{
    constexpr double beta = 7.3, length_by_width = 4.6;
    const double width = 1 - 2 * edge - transition / 2;
    const size_t length = odd_length(length_by_width / width);
    const auto factor = static_cast<double>(d_oversample);
    const std::vector<float> prototype = kaiser_low_pass(
        (length - 1) * d_oversample + 1, (edge + width / 2) / factor, beta);
    d_phases.assign(d_oversample, std::vector<float>(length));
    for (size_t i = 0; i < prototype.size(); ++i)
        d_phases[i % d_oversample][i / d_oversample] =
            prototype[i] * static_cast<float>(factor);
}

size_t spectral_shaper::output_size(size_t frame_samples) const
{
    return d_oversample * (frame_samples + d_fade_in.size() + d_taps.size() - 1 +
                           d_phases[0].size() - 1);
}

cfloat* spectral_shaper::padded_frame::start(size_t samples, size_t filter_length)
{
    d_lead = filter_length;
    const size_t trail = filter_length + 2 * filter_step;
    room_for(d_samples, d_lead + samples + trail);
    std::fill_n(data() + samples, trail, 0);
    return data();
}

cfloat* spectral_shaper::input(size_t frame_samples)
{
    d_frame_samples = frame_samples;
    return d_input.start(frame_samples, d_taps.size() + d_phases[0].size());
}

//! Each symbol goes on cyclically into the next one's prefix, and fades out there.
void spectral_shaper::crossfade(size_t symbols)
{
    cfloat* start = d_input.data();
    for (size_t symbol = 0; symbol <= symbols; ++symbol, start += d_grid.symbol())
        for (size_t i = 0; i < d_fade_in.size(); ++i) {
            const cfloat before = symbol > 0 ? *(start + i - d_grid.fft) : 0;
            start[i] = before + d_fade_in[i] * (start[i] - before);
        }
}

const cfloat* spectral_shaper::interpolate(const cfloat* in, size_t count)
{
    // A piece's phases stay in the cache until they are interleaved.
    constexpr size_t piece = 4 * filter_step;
    cfloat* out = room_for(d_output, count * d_oversample);
    cfloat* phases = room_for(d_phase_output, piece * d_oversample);
    for (size_t first = 0; first < count; first += piece) {
        const size_t size = std::min(piece, count - first);
        for (size_t phase = 0; phase < d_oversample; ++phase)
            apply_filter(in + first, d_phases[phase].data(), d_phases[phase].size(), size,
                         phases + phase * piece);
        for (size_t i = 0; i < size; ++i)
            for (size_t phase = 0; phase < d_oversample; ++phase)
                *out++ = phases[phase * piece + i];
    }
    return d_output.data();
}

const cfloat* spectral_shaper::run(size_t symbols)
{
    crossfade(symbols);
    const size_t count = output_size(d_frame_samples) / d_oversample;
    cfloat* shaped = d_shaped.start(count, d_phases[0].size());
    apply_filter(d_input.data(), d_taps.data(), d_taps.size(), count, shaped);
    return d_oversample > 1 ? interpolate(shaped, count) : shaped;
}

} // namespace gr::mrimci
