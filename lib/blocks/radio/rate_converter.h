// SPDX-License-Identifier: GPL-3.0-or-later
// Changes the sample rate of a radio's channels, burst by burst.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <gnuradio/gr_complex.h>
#include <gnuradio/types.h>

#include <memory>
#include <vector>

namespace gr::mrimci {

/*!
 * A polyphase resampler for any ratio. GNU Radio's block holds back the end of each burst
 * until the next one comes, and its kernel is several times slower on these short
 * filters.
 */
class MRIMCI_API rate_converter
{
public:
    //! \param band_edge the highest frequency to keep; 0 keeps the default carriers
    rate_converter(double from_rate, double to_rate, size_t channels,
                   double band_edge = 0);
    ~rate_converter();

    //! Replaces the output. With `flush`, that includes the filter's tail.
    void convert(const gr_vector_const_void_star& inputs, size_t count, bool flush);
    size_t channels() const { return d_inputs.size(); }
    size_t size() const { return d_size; }
    const gr_complex* output(size_t channel) const { return d_outputs[channel].data(); }

private:
    class filter_bank;
    double d_ratio;
    std::unique_ptr<filter_bank> d_bank;
    double d_phase = 0; //!< of the next output, in arms of the bank
    std::vector<std::vector<gr_complex>> d_inputs, d_outputs;
    size_t d_size = 0;
};

} // namespace gr::mrimci
