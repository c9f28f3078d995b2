// SPDX-License-Identifier: GPL-3.0-or-later
// What the parts of the Python extension share.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::mrimci {

namespace py = pybind11;
using namespace pybind11::literals;

//! The Python layer converts arrays and checks their shapes before they get here.
template <class T>
using array = py::array_t<T, py::array::c_style>;

template <class T>
array<T> array_of(const std::vector<T>& values)
{
    return array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

using without_gil = py::call_guard<py::gil_scoped_release>;

} // namespace gr::mrimci
