// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/convolution.cc"
#include <hwy/foreach_target.h>

#include "simulation/convolution.h"
#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

void convolution_kernel(const cfloat* in, const cfloat* taps, size_t length, size_t count,
                        cfloat* out)
{
    for (size_t i = 0; i < count; i += lanes) {
        complexes sum = load_complex(out + i);
        for (size_t delay = 0; delay < length; ++delay) {
            const complexes echo =
                times(load_complex(in + i - delay), broadcast(taps[delay]));
            sum = {hn::Add(sum.re, echo.re), hn::Add(sum.im, echo.im)};
        }
        store_complex(sum, out + i);
    }
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(convolution_kernel);

void add_convolution(const cfloat* in, const cfloat* taps, size_t length, size_t count,
                     cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolution_kernel)(in, taps, length, count, out);
}

} // namespace gr::mrimci
#endif
