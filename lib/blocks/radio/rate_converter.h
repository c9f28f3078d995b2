// SPDX-License-Identifier: GPL-3.0-or-later
// Changes the sample rate of a radio's channels, burst by burst.
#pragma once

#include <gnuradio/mrimci/api.h>

#include <gnuradio/gr_complex.h>
#include <gnuradio/types.h>

#include <memory>

namespace gr::mrimci {

/*!
 * GNU Radio's polyphase resampler for any ratio. Its block cannot be used here: it holds
 * back the end of each burst until the next one comes.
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
    size_t channels() const { return d_filters.size(); }
    size_t size() const { return d_size; }
    const gr_complex* output(size_t channel) const;

private:
    struct filter;
    double d_ratio;
    std::vector<std::unique_ptr<filter>> d_filters;
    size_t d_size = 0;
};

} // namespace gr::mrimci
