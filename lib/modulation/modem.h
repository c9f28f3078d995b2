// SPDX-License-Identifier: GPL-3.0-or-later
// A scheme as the rest of the core uses it: on planes (see planes.h).
#pragma once

#include "modulation/detection/kernels.h"

#include <memory>

namespace gr::mrimci {

detector_kind parse_detector(const std::string& name);

class modem
{
public:
    modem(std::string name, const scheme_definition& definition);
    virtual ~modem() = default;

    const std::string& name() const { return d_name; }
    //! Equal for schemes that send the same signal, wherever their tables are stored.
    const std::string& identity() const { return d_identity; }
    const scheme_tables& tables() const { return d_tables; }

    size_t subcarriers() const { return d_tables.subcarriers; }
    size_t bits() const { return d_tables.bits(); }
    size_t index_bits() const { return d_tables.index_bits(); }
    size_t bits_per_symbol() const { return d_bits_per_symbol; }
    bool zadoff_chu() const { return d_zadoff_chu; }

    void modulate(const uint8_t* bits, size_t count, cfloat* x) const;

    //! Throws if the detector cannot serve this scheme.
    void check(detector_kind kind) const;
    virtual void detect(const observations& in, detector_kind kind, float noise_var,
                        uint8_t* bits) const;
    virtual void demap(const observations& in, const soft_request& request,
                       float* llrs) const;
    //! demap(), and the ML decisions too, which can share its work.
    void demap_and_detect(const observations& in, const soft_request& request,
                          float* llrs, uint8_t* bits) const;

    //! Does, or undoes, the coordinate interleaving of whole subblocks (not planes).
    void swap_coordinates(cfloat* subblocks, size_t count) const;

private:
    std::string d_name;
    std::string d_identity;
    scheme_tables d_tables;
    coordinate_swap d_swap;
    bool d_zadoff_chu;
    size_t d_bits_per_symbol;
};

using modem_ptr = std::shared_ptr<const modem>;

//! Planes of the bits of codewords first, first + 1, and so on.
std::vector<uint8_t> counting_bits(size_t bits, uint64_t first, size_t count);

} // namespace gr::mrimci
