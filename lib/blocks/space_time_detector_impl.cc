// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/space_time_detector.h>

#include "blocks/common/space_time_ports.h"

namespace gr::mrimci {
namespace {

class space_time_detector_impl : public space_time_detector
{
public:
    space_time_detector_impl(const space_time_scheme& scheme, std::string detector)
        : gr::sync_interpolator("space_time_detector", samples_and_gains(scheme),
                                streams<uint8_t>(), scheme.bits_per_block()),
          d_scheme(scheme), d_detector(std::move(detector))
    {
        d_scheme.detect(nullptr, nullptr, 0, nullptr, d_detector);
    }

    int work(int noutput_items, gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        d_scheme.detect(static_cast<const cfloat*>(inputs[0]),
                        static_cast<const cfloat*>(inputs[1]),
                        noutput_items / d_scheme.bits_per_block(),
                        static_cast<uint8_t*>(outputs[0]), d_detector);
        return noutput_items;
    }

private:
    space_time_scheme d_scheme;
    std::string d_detector;
};

} // namespace

space_time_detector::sptr space_time_detector::make(const std::string& scheme,
                                                    const std::string& detector)
{
    return gnuradio::make_block_sptr<space_time_detector_impl>(space_time_scheme(scheme),
                                                               detector);
}

} // namespace gr::mrimci
