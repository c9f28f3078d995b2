// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/rate_converter.h"

#include "support/errors.h"

#include <gnuradio/filter/firdes.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::mrimci {
namespace {

constexpr int filter_arms = 64;

//! Two complex samples. Every CPU of interest has such vectors.
using four_floats = float __attribute__((vector_size(16)));

four_floats load_four(const void* first)
{
    four_floats loaded;
    std::memcpy(&loaded, first, sizeof loaded);
    return loaded;
}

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

/*!
 * A polyphase filter bank, with linear interpolation between neighbouring arms:
 * y = (1 - a) y[arm] + a y[arm + 1], at the phase arm + a.
 */
class rate_converter::filter_bank
{
public:
    explicit filter_bank(const std::vector<float>& prototype)
        : taps((prototype.size() + filter_arms - 1) / filter_arms),
          span((taps + 3) / 4 * 4), d_taps((filter_arms + 1) * span)
    {
        for (size_t arm = 0; arm <= filter_arms; ++arm)
            for (size_t k = 0; k < taps && arm + k * filter_arms < prototype.size();
                 ++k) {
                const float tap = prototype[arm + k * filter_arms];
                d_taps[arm * span + span - 1 - k] = {tap, tap};
            }
    }

    //! \param input `span` samples
    //! \param phase from 0 to below filter_arms
    gr_complex filter(const gr_complex* input, double phase) const
    {
        const auto arm = static_cast<size_t>(phase);
        const auto* early = &d_taps[arm * span];
        const auto* late = early + span;
        four_floats early_sum{}, late_sum{};
        for (size_t i = 0; i < span; i += 4) {
            const four_floats a = load_four(input + i), b = load_four(input + i + 2);
            early_sum += a * load_four(early + i) + b * load_four(early + i + 2);
            late_sum += a * load_four(late + i) + b * load_four(late + i + 2);
        }
        const auto share = static_cast<float>(phase - static_cast<double>(arm));
        const four_floats sum = early_sum + share * (late_sum - early_sum);
        return {sum[0] + sum[2], sum[1] + sum[3]};
    }

    const size_t taps; //!< of each arm
    const size_t span; //!< the same, with zeros up to whole vectors

private:
    std::vector<std::array<float, 2>> d_taps; //!< for I and for Q
};

rate_converter::rate_converter(double from_rate, double to_rate, size_t channels,
                               double band_edge)
    : d_ratio(in_range("the ratio of the rates", to_rate / from_rate, 1e-3, 1e3))
{
    // The default carriers end at 0.41 of the link's rate.
    constexpr double usual_edge = 0.42;
    const std::vector<float> taps = low_pass_prototype(
        d_ratio, band_edge > 0 ? band_edge / std::min(from_rate, to_rate) : usual_edge);
    d_bank = std::make_unique<filter_bank>(taps);
    // The first output falls on an input sample.
    d_phase = static_cast<double>(taps.size() / 2 % filter_arms);
    d_inputs.assign(channels, std::vector<gr_complex>(d_bank->span));
    d_outputs.resize(channels);
}

rate_converter::~rate_converter() = default;

void rate_converter::convert(const gr_vector_const_void_star& inputs, size_t count,
                             bool flush)
{
    const double step = filter_arms / d_ratio, first_phase = d_phase;
    for (size_t channel = 0; channel < channels(); ++channel) {
        std::vector<gr_complex>& input = d_inputs[channel];
        const auto* first = static_cast<const gr_complex*>(inputs[channel]);
        input.insert(input.end(), first, first + count);
        input.resize(input.size() + (flush ? d_bank->taps : 0));
        const size_t ready = input.size() - std::min(input.size(), d_bank->span);
        std::vector<gr_complex>& output = d_outputs[channel];
        output.resize(static_cast<size_t>(static_cast<double>(ready) * d_ratio) + 2);
        size_t read = 0, made = 0;
        double phase = first_phase;
        while (read < ready) {
            output[made++] = d_bank->filter(&input[read], phase);
            phase += step;
            const auto passed = static_cast<long>(phase / filter_arms);
            phase -= static_cast<double>(passed * filter_arms);
            read += passed;
        }
        input.erase(input.begin(), input.begin() + static_cast<long>(read));
        d_size = made;
        d_phase = phase;
    }
}

} // namespace gr::mrimci
