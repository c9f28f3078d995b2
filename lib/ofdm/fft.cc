// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/fft.h"

#include "support/planner_lock.h"

#include <fftw3.h>

#include <algorithm>
#include <map>

namespace gr::mrimci {
namespace {

fftwf_complex* as_fftw(cfloat* values)
{
    return reinterpret_cast<fftwf_complex*>(values);
}

size_t bin_of(int carrier, size_t size) { return carrier < 0 ? size + carrier : carrier; }

} // namespace

fft::fft(size_t size, direction way, bool measured) : d_in(size), d_out(size)
{
    // Plans are shared and never freed. Estimated plans, unlike measured ones, are the
    // same in every run, and so are the results.
    static auto& plans = *new std::map<std::tuple<size_t, direction, bool>, fftwf_plan>;
    const std::lock_guard lock(fft_planner_lock());
    fftwf_plan& plan = plans[{size, way, measured}];
    if (!plan)
        plan = fftwf_plan_dft_1d(static_cast<int>(size), as_fftw(d_in.data()),
                                 as_fftw(d_out.data()),
                                 way == forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                 measured ? FFTW_MEASURE : FFTW_ESTIMATE);
    d_plan = plan;
    std::fill(d_in.begin(), d_in.end(), 0);
}

const cfloat* fft::execute()
{
    fftwf_execute_dft(d_plan, as_fftw(d_in.data()), as_fftw(d_out.data()));
    return d_out.data();
}

const cfloat* fft::execute(const cfloat* samples)
{
    // A complex transform to another buffer leaves its input alone.
    auto* input = const_cast<cfloat*>(samples);
    if (fftwf_alignment_of(reinterpret_cast<float*>(input)) != 0) {
        input = d_in.data();
        std::copy_n(samples, d_in.size(), input);
    }
    fftwf_execute_dft(d_plan, as_fftw(input), as_fftw(d_out.data()));
    return d_out.data();
}

void fft::load_band(const numerology& grid, const cfloat* carriers)
{
    const size_t first = bin_of(grid.lowest, grid.fft);
    const size_t before_wrap = std::min(grid.span, grid.fft - first);
    std::copy_n(carriers, before_wrap, &d_in[first]);
    std::copy(carriers + before_wrap, carriers + grid.span, d_in.data());
}

void fft::store_band(const numerology& grid, cfloat* carriers) const
{
    const size_t first = bin_of(grid.lowest, grid.fft);
    const size_t before_wrap = std::min(grid.span, grid.fft - first);
    std::copy_n(&d_out[first], before_wrap, carriers);
    std::copy_n(d_out.data(), grid.span - before_wrap, carriers + before_wrap);
}

} // namespace gr::mrimci
