// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/rate_converter.h"

#include "support/errors.h"

#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/pfb_arb_resampler.h>

#include <algorithm>

namespace gr::mrimci {
namespace {

constexpr int filter_arms = 64;
//! GNU Radio's filters read up to a vector's width before their input.
constexpr size_t margin = 16;

/*!
 * A low-pass by Kaiser's window method. It passes the band, and is 70 dB down where the
 * band's first image begins. `edge` is a share of the lower of the two rates.
 */
std::vector<float> low_pass_prototype(double ratio, double edge)
{
    constexpr double attenuation_db = 70;
    // This limits the filter to some 200 taps for a band that fills the rate.
    constexpr double steepest = 0.02;
    const double transition = std::clamp(1 - 2 * edge, steepest, 0.5);
    // Kaiser's formulas for the window's shape and length.
    constexpr double beta = 0.1102 * (attenuation_db - 8.7);
    const double length = (attenuation_db - 8) / (2.285 * 2 * M_PI * transition);
    const double lower = std::min(1.0, ratio);
    // firdes makes attenuation / (22 × transition width) taps.
    return gr::filter::firdes::low_pass_2(
        filter_arms, filter_arms, 0.5 * lower, lower * attenuation_db / (22 * length),
        attenuation_db, gr::fft::window::WIN_KAISER, beta);
}

} // namespace

struct rate_converter::filter {
    filter(double ratio, const std::vector<float>& taps)
        : kernel(static_cast<float>(ratio), taps, filter_arms),
          input(margin + kernel.taps_per_filter())
    {
    }

    gr::filter::kernel::pfb_arb_resampler_ccf kernel;
    std::vector<gr_complex> input, output;
};

rate_converter::rate_converter(double from_rate, double to_rate, size_t channels,
                               double band_edge)
    : d_ratio(in_range("the ratio of the rates", to_rate / from_rate, 1e-3, 1e3))
{
    // The default carriers end at 0.41 of the link's rate.
    constexpr double usual_edge = 0.42;
    const std::vector<float> taps = low_pass_prototype(
        d_ratio, band_edge > 0 ? band_edge / std::min(from_rate, to_rate) : usual_edge);
    while (d_filters.size() < channels)
        d_filters.push_back(std::make_unique<filter>(d_ratio, taps));
}

rate_converter::~rate_converter() = default;

void rate_converter::convert(const gr_vector_const_void_star& inputs, size_t count,
                             bool flush)
{
    for (size_t channel = 0; channel < d_filters.size(); ++channel) {
        auto& [kernel, input, output] = *d_filters[channel];
        const size_t taps = kernel.taps_per_filter();
        const auto* first = static_cast<const gr_complex*>(inputs[channel]);
        input.insert(input.end(), first, first + count);
        input.resize(input.size() + (flush ? taps : 0));
        const int ready =
            static_cast<int>(input.size()) - static_cast<int>(margin + taps);
        output.resize(static_cast<size_t>((std::max(ready, 0) + 2) * d_ratio * 1.001) +
                      2);
        int read = 0;
        d_size = kernel.filter(output.data(), &input[margin], ready, read);
        input.erase(input.begin(), input.begin() + read);
    }
}

const gr_complex* rate_converter::output(size_t channel) const
{
    return d_filters[channel]->output.data();
}

} // namespace gr::mrimci
