// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses how many message bits layer 1 carries when the user gives only a rate.
#pragma once

#include "modulation/modem.h"

#include <map>
#include <mutex>

namespace gr::mrimci {

//! Mean and variance of the information that one code bit carries.
struct bit_information {
    double mean = 0, variance = 0;
};

struct layer_information {
    bit_information index;  //!< index bits
    bit_information symbol; //!< symbol bits, with the index unknown
    bit_information symbol_given_index;
};

/*!
 * Finds the SNR at which both layers can just carry the message, on independent
 * Rayleigh fading, and gives each its share there. The arithmetic is fixed-seed and
 * uses only operations that IEEE 754 defines exactly, so every CPU gets the same answer.
 */
class layer_splitter
{
public:
    explicit layer_splitter(modem_ptr scheme) : d_scheme(std::move(scheme)) {}

    //! The rate of layer 1, in 256ths. `moved` symbol bits belong to layer 1.
    uint8_t layer1_rate(size_t subblocks, size_t moved, size_t message_bits) const;
    //! The SNR at which one long layer of that rate starts to decode.
    double threshold_db(double rate) const;

private:
    layer_information information_at(int snr_db) const;

    modem_ptr d_scheme;
    mutable std::mutex d_mutex;
    mutable std::map<int, layer_information> d_measured;
};

} // namespace gr::mrimci
