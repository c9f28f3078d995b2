// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/fft.h"

#include "support/planner_lock.h"

#include <fftw3.h>

#include <algorithm>
#include <cstdlib>
#include <map>

namespace gr::mrimci {
namespace {

fftwf_complex* as_fftw(cfloat* values)
{
    return reinterpret_cast<fftwf_complex*>(values);
}

size_t bin_of(int carrier, size_t size) { return carrier < 0 ? size + carrier : carrier; }

/*!
 * FFTW's thread count and wisdom belong to the whole process, and GNU Radio's FFTs set
 * both. Threads make our short transforms many times slower, and wisdom would make their
 * rounding depend on what ran before. So we plan without either, and then put both back.
 */
class pristine_planner
{
public:
    pristine_planner()
        : d_threads(fftwf_planner_nthreads()), d_wisdom(fftwf_export_wisdom_to_string())
    {
        // Where threads were never set up, setting any count would reset the planner.
        if (d_threads > 1)
            fftwf_plan_with_nthreads(1);
        if (d_wisdom)
            fftwf_forget_wisdom();
    }
    ~pristine_planner()
    {
        if (d_threads > 1)
            fftwf_plan_with_nthreads(d_threads);
        if (d_wisdom) {
            fftwf_forget_wisdom();
            fftwf_import_wisdom_from_string(d_wisdom);
        }
        std::free(d_wisdom); // NOLINT(cppcoreguidelines-no-malloc): FFTW's rule
    }
    pristine_planner(const pristine_planner&) = delete;
    pristine_planner& operator=(const pristine_planner&) = delete;

private:
    int d_threads;
    char* d_wisdom;
};

} // namespace

fft::fft(size_t size, direction way, bool measured) : d_in(size), d_out(size)
{
    // Plans are shared and never freed. Estimated plans, unlike measured ones, are the
    // same in every run, and so are the results.
    static auto& plans = *new std::map<std::tuple<size_t, direction, bool>, fftwf_plan>;
    const std::lock_guard lock(fft_planner_lock());
    fftwf_plan& plan = plans[{size, way, measured}];
    if (!plan) {
        const pristine_planner planner;
        plan = fftwf_plan_dft_1d(static_cast<int>(size), as_fftw(d_in.data()),
                                 as_fftw(d_out.data()),
                                 way == forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                 measured ? FFTW_MEASURE : FFTW_ESTIMATE);
    }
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
