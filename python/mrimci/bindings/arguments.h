// SPDX-License-Identifier: GPL-3.0-or-later
// Converts users' arguments, with errors that name the one at fault. pybind11's own
// errors only list the signature.
#pragma once

#include "bindings.h"

#include <gnuradio/mrimci/link/link_settings.h>
#include <gnuradio/mrimci/modulation/subblock_detector.h>

#include <functional>

namespace gr::mrimci {

//! Defined for the types that the public functions take. Whole numbers may be written
//! as 1e3. Link settings may be a scheme, and a list of them a single one.
template <class T>
T argument(const char* name, const py::handle& value);

//! Strings that an object may stand for.
std::string path_argument(const char* name, const py::handle& value);
std::string space_time_argument(const char* name, const py::handle& value);

//! The name of a built-in detector, or a function of the user's own.
struct detector_choice {
    std::string name;
    subblock_detector own;
};
detector_choice detector_argument(const py::handle& value);

//! Python has these as three arguments. `papr` may be None, a number or a word.
waveform_options waveform_argument(bool shaping, const py::handle& papr, int oversample);

//! Any Python value, which help() shows as a T.
template <class T>
struct given {
    py::object value;
};

template <class Result, class... Parameters, class... Names>
auto converting(std::function<Result(Parameters...)> function, Names... names)
{
    return [function, names...](const given<std::decay_t<Parameters>>&... values) {
        return function(argument<std::decay_t<Parameters>>(names, values.value)...);
    };
}

//! Says why a call does not fit these names, of which only the first may be required.
[[noreturn]] void refuse_call(const std::vector<std::string>& names,
                              const py::args& positional, const py::kwargs& keywords);

//! Adds an overload for every other call, and keeps it out of help().
template <class Result, class Define>
void refuse_other_calls(const py::object& function, const std::vector<std::string>& names,
                        Define define)
{
    const std::string help = py::str(function.attr("__doc__"));
    py::options options;
    options.disable_function_signatures();
    define(
        [names](const py::args& positional, const py::kwargs& keywords) -> Result {
            refuse_call(names, positional, keywords);
        },
        help);
}

//! These define a constructor or a function whose arguments go through argument().
template <class Class, class Make, class... Arguments>
Class with_constructor(Class type, Make make, const Arguments&... arguments)
{
    type.def(py::init(converting(std::function(make), arguments.name...)), arguments...);
    refuse_other_calls<typename decltype(std::function(make))::result_type>(
        type.attr("__init__"), {arguments.name...},
        [&](auto refuse, const std::string& help) {
            type.def(py::init(refuse), help.c_str());
        });
    return type;
}

template <class Function, class... Arguments>
void define_function(py::module_& module, const char* name, const char* summary,
                     Function function, const Arguments&... arguments)
{
    module.def(name, converting(std::function(function), arguments.name...),
               arguments...);
    refuse_other_calls<void>(module.attr(name), {arguments.name...},
                             [&](auto refuse, const std::string& help) {
                                 module.def(name, refuse,
                                            (help + "\n" + summary).c_str());
                             });
}

template <class Block, class T>
auto setter(void (Block::*set)(T), const char* name)
{
    return [set, name](Block& self, const given<std::decay_t<T>>& value) {
        (self.*set)(argument<std::decay_t<T>>(name, value.value));
    };
}

} // namespace gr::mrimci

template <class T>
struct pybind11::detail::type_caster<gr::mrimci::given<T>> {
    PYBIND11_TYPE_CASTER(gr::mrimci::given<T>, make_caster<T>::name);

    bool load(handle source, bool /*convert*/)
    {
        value.value = reinterpret_borrow<object>(source);
        return true;
    }
};
