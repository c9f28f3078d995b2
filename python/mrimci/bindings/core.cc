// SPDX-License-Identifier: GPL-3.0-or-later
// The public core: schemes, codes and link settings.

#include "arguments.h"

#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/link_settings.h>
#include <gnuradio/mrimci/modulation/scheme.h>
#include <gnuradio/mrimci/modulation/space_time_scheme.h>
#include <gnuradio/mrimci/simd.h>

#include "link/format/frame_format.h"
#include "modulation/space_time/space_time.h"
#include "support/options.h"
#include "support/text.h"

#include <iomanip>

namespace gr::mrimci {
namespace {

//! Makes `count` rows, and fills them while other threads run.
template <class T, class Fill>
array<T> filled_rows(py::ssize_t count, size_t width, Fill fill)
{
    array<T> rows({count, static_cast<py::ssize_t>(width)});
    T* out = rows.mutable_data();
    {
        const py::gil_scoped_release release;
        fill(out);
    }
    return rows;
}

void bind_scheme(py::module_& module)
{
    py::class_<scheme>(module, "scheme")
        .def(py::init<const std::string&>())
        .def_property_readonly("name", &scheme::name)
        .def_property_readonly("subcarriers", &scheme::subcarriers)
        .def_property_readonly("bits_per_subblock", &scheme::bits_per_subblock)
        .def_property_readonly("pattern_bits", &scheme::pattern_bits)
        .def_property_readonly("mode_bits", &scheme::mode_bits)
        .def_property_readonly("bits_per_symbol", &scheme::bits_per_symbol)
        .def("modulate",
             [](const scheme& self, const array<uint8_t>& bits) {
                 return filled_rows<cfloat>(
                     bits.shape(0), self.subcarriers(),
                     [&](cfloat* x) { self.modulate(bits.data(), bits.shape(0), x); });
             })
        .def("detect",
             [](const scheme& self, const array<cfloat>& y, const array<cfloat>& h,
                const py::object& detector, double noise_var) {
                 const auto name = argument<std::string>("detector", detector);
                 return filled_rows<uint8_t>(
                     y.shape(0), self.bits_per_subblock(), [&](uint8_t* bits) {
                         self.detect(y.data(), h.data(), y.shape(0), bits, name,
                                     noise_var);
                     });
             })
        .def("llr", [](const scheme& self, const array<cfloat>& y, const array<cfloat>& h,
                       double noise_var, bool exact,
                       const std::optional<array<uint8_t>>& index) {
            return filled_rows<float>(
                y.shape(0), self.bits_per_subblock(), [&](float* llrs) {
                    self.llr(y.data(), h.data(), y.shape(0), noise_var, llrs, exact,
                             index ? index->data() : nullptr);
                });
        });
}

void bind_space_time(py::module_& module)
{
    using code = space_time_scheme;
    py::class_<code>(module, "space_time_scheme")
        .def(py::init<const std::string&>())
        .def_property_readonly("name", &code::name)
        .def_property_readonly("bits_per_block", &code::bits_per_block)
        .def_property_readonly("index_bits", &code::index_bits)
        .def_property_readonly("slots", &code::slots)
        .def_property_readonly("antennas", &code::antennas)
        .def_property_readonly("states", &code::states)
        .def_property_readonly("receive_antennas", &code::receive_antennas)
        .def_property_readonly("rotation", &code::rotation)
        .def("modulate",
             [](const code& self, const array<uint8_t>& bits) {
                 return filled_rows<cfloat>(
                     bits.shape(0), static_cast<size_t>(self.paths()) * self.slots(),
                     [&](cfloat* x) { self.modulate(bits.data(), bits.shape(0), x); });
             })
        .def("encode",
             [](const code& self, const array<uint8_t>& bits) {
                 array<uint8_t> states(bits.shape(0) * self.slots());
                 uint8_t* out = states.mutable_data();
                 const auto encode = [&](cfloat* signals) {
                     self.encode(bits.data(), bits.shape(0), signals, out);
                 };
                 return py::make_tuple(
                     filled_rows<cfloat>(states.size(), self.antennas(), encode), states);
             })
        .def("detect", [](const code& self, const array<cfloat>& y,
                          const array<cfloat>& h, const py::object& detector) {
            const auto name = argument<std::string>("detector", detector);
            return filled_rows<uint8_t>(
                y.shape(0), self.bits_per_block(), [&](uint8_t* bits) {
                    self.detect(y.data(), h.data(), y.shape(0), bits, name);
                });
        });
}

void bind_ldpc(py::module_& module)
{
    py::class_<ldpc_code>(module, "ldpc_code")
        .def(py::init<size_t, size_t, int, int>())
        .def_property_readonly("base_graph", &ldpc_code::base_graph)
        .def_property_readonly("lifting", &ldpc_code::lifting)
        .def_property_readonly("segments", &ldpc_code::segments)
        .def("encode",
             [](const ldpc_code& self, const array<uint8_t>& bits) {
                 return filled_rows<uint8_t>(bits.shape(0), self.n(), [&](uint8_t* out) {
                     self.encode(bits.data(), bits.shape(0), out);
                 });
             })
        .def("decode", [](const ldpc_code& self, const array<float>& llrs, int iterations,
                          bool early_stop) {
            array<uint8_t> ok(llrs.shape(0));
            uint8_t* flags = ok.mutable_data();
            const auto decode = [&](uint8_t* bits) {
                self.decode(llrs.data(), llrs.shape(0), bits, flags, iterations,
                            early_stop);
            };
            return py::make_tuple(filled_rows<uint8_t>(llrs.shape(0), self.k(), decode),
                                  ok);
        });
}

link_settings checked_settings(const py::object& scheme, const std::string& code,
                               int fft_len, std::optional<int> cp_len,
                               const std::vector<int>& data,
                               const std::vector<int>& pilots, int training, int streams)
{
    link_settings settings(argument<link_settings>("scheme", scheme).scheme, code,
                           fft_len, cp_len, data, pilots, training, streams);
    const frame_format check(settings);
    return settings;
}

py::tuple fields_of(const link_settings& settings)
{
    return py::make_tuple(settings.scheme, settings.code, settings.fft_len,
                          settings.cp_len, py::tuple(py::cast(settings.data_carriers)),
                          py::tuple(py::cast(settings.pilot_carriers)), settings.training,
                          settings.streams);
}

constexpr const char* settings_help = R"(What the two ends of a link must agree on.

Args:
    scheme: such as "mrim:n=4,k=2,M=4,W=2"; see help(mrimci.scheme).
    code: "none", one LDPC layer as in "olc:rate=0.5", or two as in "tlc:rate=0.5".
    fft_len: a multiple of 64, up to 4096.
    cp_len: the cyclic prefix, in samples; fft_len/8 unless given.
    data_carriers, pilot_carriers: counted from DC. With both empty, 13 carriers in 16
        are used.
    training: payload symbols between training symbols: 2, 4, 8 or 16.
    streams: spatial streams, each from its own transmit antenna: 1 or 2.

Attributes:
    The arguments as they were given, and:
    used_data_carriers, used_pilot_carriers: those in use, also by default.
    ports: the transmit antennas that it needs.)";

//! Short enough for a block on GRC's canvas: without the keys that have their default.
std::string brief(const link_settings& settings)
{
    const auto keys_of = [&](const std::string& spec) {
        const std::string name = make_link_scheme(spec, 1).scheme->name();
        return split(name.substr(name.find(':') + 1), ',');
    };
    const std::string name = options(settings.scheme).name();
    std::vector<std::string> keys;
    if (is_space_time(settings.scheme)) {
        // Its default size may be too large for the link.
        keys = keys_of(settings.scheme);
    } else if (name != "codebook") {
        const std::vector<std::string> usual = keys_of(name);
        for (const std::string& key : keys_of(settings.scheme))
            if (std::find(usual.begin(), usual.end(), key) == usual.end())
                keys.push_back(key);
    }
    const code_spec code(settings.code);
    return text(name, keys.empty() ? "" : ":", joined(keys, ","), ", ",
                code.layers ? text(options(code.name).name(), " ", std::setprecision(2),
                                   code.rate)
                            : "uncoded");
}

void bind_settings(py::module_& module)
{
    with_constructor(py::class_<link_settings>(module, "link_settings", settings_help),
                     &checked_settings, "scheme"_a = "mrim", "code"_a = "none",
                     "fft_len"_a = 128, "cp_len"_a = py::none(),
                     "data_carriers"_a = py::tuple(), "pilot_carriers"_a = py::tuple(),
                     "training"_a = 16, "streams"_a = 1)
        .def_readonly("scheme", &link_settings::scheme)
        .def_readonly("code", &link_settings::code)
        .def_readonly("fft_len", &link_settings::fft_len)
        .def_readonly("cp_len", &link_settings::cp_len)
        .def_readonly("data_carriers", &link_settings::data_carriers)
        .def_readonly("pilot_carriers", &link_settings::pilot_carriers)
        .def_readonly("training", &link_settings::training)
        .def_readonly("streams", &link_settings::streams)
        .def_property_readonly(
            "ports",
            [](const link_settings& self) {
                return make_link_scheme(self.scheme, self.streams).ports;
            })
        .def_property_readonly("used_data_carriers",
                               [](const link_settings& self) {
                                   return frame_format(self).grid().data_carriers;
                               })
        .def_property_readonly("used_pilot_carriers",
                               [](const link_settings& self) {
                                   return frame_format(self).grid().pilot_carriers;
                               })
        .def("__str__", &brief)
        .def("__reduce__",
             [](const link_settings& self) {
                 return py::make_tuple(py::type::of<link_settings>(), fields_of(self));
             })
        .def(
            "__eq__",
            [](const link_settings& self, const link_settings& other) {
                return fields_of(self).equal(fields_of(other));
            },
            py::is_operator())
        .def("__hash__",
             [](const link_settings& self) { return py::hash(fields_of(self)); })
        .def("__repr__", [](const link_settings& self) {
            return py::str("link_settings({!r}, {!r}, {}, {}, {}, {}, {}, {})")
                .format(self.scheme, self.code, self.fft_len, self.cp_len,
                        self.data_carriers, self.pilot_carriers, self.training,
                        self.streams);
        });
    define_function(
        module, "noise_voltage",
        "The noise voltage for GNU Radio's channel model that gives `snr_db` per\n"
        "subcarrier, to the frames of a transmitter with these `settings` and "
        "`backoff_db`.",
        &noise_voltage, "snr_db"_a, "settings"_a = "mrim",
        "backoff_db"_a = default_backoff_db);
}

} // namespace

void bind_core(py::module_& module)
{
    bind_scheme(module);
    bind_space_time(module);
    bind_ldpc(module);
    bind_settings(module);
    module.def("simd_targets", &simd_targets,
               "The instruction sets that this CPU can run, best first.");
    module.def("simd_target", &simd_target, "The instruction set in use.");
    define_function(
        module, "set_simd_target",
        "Selects the instruction set `name`: one of simd_targets(), or 'auto'.\n"
        "Call it while nothing else runs.",
        &set_simd_target, "name"_a);
}

} // namespace gr::mrimci
