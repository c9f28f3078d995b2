// SPDX-License-Identifier: GPL-3.0-or-later
// A Python function as the core's detector.

#include "arguments.h"

#include "coding/own_detector.h"

namespace gr::mrimci {
namespace {

//! A copy, as the function may keep it.
template <class T>
array<T> rows_of(const T* values, size_t count, size_t width)
{
    return array<T>({static_cast<py::ssize_t>(count), static_cast<py::ssize_t>(width)},
                    values);
}

//! Any thread may call it, copy it or drop it.
subblock_detector calling(const py::object& checked)
{
    const std::shared_ptr<py::object> held(new py::object(checked), [](py::object* last) {
        const py::gil_scoped_acquire lock;
        delete last;
    });
    return [held](const subblock_batch& in, float* llrs) {
        const py::gil_scoped_acquire lock;
        const py::object result =
            (*held)(rows_of(in.y, in.count, in.carriers),
                    rows_of(in.h, in.count, in.carriers), in.noise_var, in.bits,
                    in.index ? py::object(rows_of(in.index, in.count, in.index_bits))
                             : py::none());
        if (!result.is_none())
            std::copy_n(result.cast<array<float>>().data(), in.count * in.bits, llrs);
    };
}

} // namespace

detector_choice detector_argument(const py::handle& value)
{
    if (!PyCallable_Check(value.ptr()))
        return {argument<std::string>("detector", value), {}};
    return {"ml", calling(py::module_::import("gnuradio.mrimci._own_detector")
                              .attr("CheckedDetector")(value, hard_decision_llr))};
}

} // namespace gr::mrimci
