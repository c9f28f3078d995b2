// SPDX-License-Identifier: GPL-3.0-or-later
// FFTW transforms, with a buffer on each side. Neither direction scales.
#pragma once

#include "ofdm/numerology.h"

struct fftwf_plan_s;

namespace gr::mrimci {

class fft
{
public:
    enum direction { forward, inverse };
    //! A measured plan may be faster, but rounds differently from run to run.
    fft(size_t size, direction way, bool measured = false);

    cfloat* in() { return d_in.data(); }
    cfloat* out() { return d_out.data(); }
    const cfloat* out() const { return d_out.data(); }
    const cfloat* execute();
    //! The same on other input, which is copied only if FFTW cannot read it where it is.
    const cfloat* execute(const cfloat* samples);

    //! Copies a band to its bins. The other bins are zero unless written through in().
    void load_band(const numerology& grid, const cfloat* carriers);
    void store_band(const numerology& grid, cfloat* carriers) const;

private:
    fftwf_plan_s* d_plan;
    aligned_vector<cfloat> d_in, d_out;
};

} // namespace gr::mrimci
