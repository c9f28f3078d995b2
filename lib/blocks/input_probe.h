// SPDX-License-Identifier: GPL-3.0-or-later
// What a receiver hears, frames or not: for the dashboard.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/api.h>

#include <map>

namespace gr::mrimci {

//! Its port "frames" must be connected to a receiver's, which then shows it its input.
class MRIMCI_API input_probe : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<input_probe>;
    static sptr make();

    struct reading {
        //! The receiver's counts, and level_meter's figures of the loudest antenna.
        std::map<std::string, double> values;
        //! A stretch of each antenna's samples.
        std::vector<std::vector<gr_complex>> samples;
    };

    //! Of the input since the last call.
    virtual reading take_reading() = 0;
};

} // namespace gr::mrimci
