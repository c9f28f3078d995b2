// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"

#include "support/errors.h"

#include <algorithm>
#include <cmath>

namespace gr::mrimci {
namespace {

std::string impossible(const char* name, const py::handle& value,
                       const std::string& allowed)
{
    // NumPy 2 writes its numbers as np.float32(2.5).
    const std::string brief =
        py::isinstance(value, py::module_::import("numpy").attr("number"))
            ? py::str(value)
            : py::str(py::module_::import("reprlib").attr("repr")(value));
    return text(name, "=", brief, " is impossible; allowed: ", allowed);
}

template <class T>
T cast(const char* name, const py::handle& value, const char* allowed)
{
    try {
        return value.cast<T>();
    } catch (const py::cast_error&) {
        throw py::type_error(impossible(name, value, allowed));
    }
}

template <class T>
T whole_number(const char* name, const py::handle& value)
{
    const auto number = cast<double>(name, value, "a whole number");
    if (!std::isfinite(number) || number != std::trunc(number))
        reject(impossible(name, value, "a whole number"));
    try {
        return py::int_(py::reinterpret_borrow<py::object>(value)).cast<T>();
    } catch (const py::cast_error&) {
        reject(impossible(name, value,
                          text("a number that fits in ", 8 * sizeof(T), " bits")));
    }
}

} // namespace

template <>
py::object argument(const char* /*name*/, const py::handle& value)
{
    return py::reinterpret_borrow<py::object>(value);
}

template <>
int argument(const char* name, const py::handle& value)
{
    return whole_number<int>(name, value);
}

template <>
int64_t argument(const char* name, const py::handle& value)
{
    return whole_number<int64_t>(name, value);
}

template <>
double argument(const char* name, const py::handle& value)
{
    return cast<double>(name, value, "a real number");
}

template <>
bool argument(const char* name, const py::handle& value)
{
    return cast<bool>(name, value, "True or False");
}

template <>
std::string argument(const char* name, const py::handle& value)
{
    return cast<std::string>(name, value, "a string");
}

template <>
std::optional<int> argument(const char* name, const py::handle& value)
{
    return value.is_none() ? std::nullopt : std::optional(argument<int>(name, value));
}

template <>
std::vector<int> argument(const char* name, const py::handle& value)
{
    std::vector<int> numbers;
    for (const auto& item :
         cast<std::vector<py::object>>(name, value, "a list of whole numbers"))
        numbers.push_back(
            argument<int>(text(name, "[", numbers.size(), "]").c_str(), item));
    return numbers;
}

template <>
link_settings argument(const char* name, const py::handle& value)
{
    if (py::isinstance<py::str>(value) || py::hasattr(value, "bits_per_subblock"))
        return {py::str(value)};
    if (!py::isinstance<link_settings>(value))
        throw py::type_error(
            impossible(name, value, "mrimci.link_settings(...) or a scheme string"));
    return value.cast<link_settings>();
}

template <>
std::vector<link_settings> argument(const char* name, const py::handle& value)
{
    if (!py::isinstance<py::list>(value) && !py::isinstance<py::tuple>(value))
        return {argument<link_settings>(name, value)};
    std::vector<link_settings> all;
    for (const auto& item : value)
        all.push_back(argument<link_settings>(name, item));
    return all;
}

void refuse_call(const std::vector<std::string>& names, const py::args& positional,
                 const py::kwargs& keywords)
{
    const auto fail = [&names](const auto&... cause) {
        throw py::type_error(text(cause..., "; allowed: ", joined(names)));
    };
    if (positional.size() > names.size())
        fail(positional.size(), " arguments are too many");
    for (const auto& keyword : keywords) {
        const std::string name = py::str(keyword.first);
        const size_t place = std::find(names.begin(), names.end(), name) - names.begin();
        if (place < positional.size())
            fail("the argument ", name, " is given twice");
        const bool of_link = names[0] == "settings" &&
                             py::hasattr(py::type::of<link_settings>(), name.c_str());
        if (place == names.size())
            fail("the argument ", name,
                 of_link ? " belongs in mrimci.link_settings(...)" : " is unknown");
    }
    throw py::type_error(text("the argument ", names[0], " is missing"));
}

std::string path_argument(const char* name, const py::handle& value)
{
    const py::object path = py::hasattr(value, "__fspath__")
                                ? value.attr("__fspath__")()
                                : py::reinterpret_borrow<py::object>(value);
    return cast<std::string>(name, path, "a file's path, or an empty string");
}

waveform_options waveform_argument(bool shaping, const py::handle& papr, int oversample)
{
    return {shaping, papr.is_none() ? "off" : std::string(py::str(papr)), oversample};
}

std::string space_time_argument(const char* name, const py::handle& value)
{
    if (py::hasattr(value, "bits_per_block"))
        return py::str(value);
    return cast<std::string>(name, value, "a space-time scheme, or its string");
}

} // namespace gr::mrimci
