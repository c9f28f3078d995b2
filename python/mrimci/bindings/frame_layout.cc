// SPDX-License-Identifier: GPL-3.0-or-later
// What a frame holds where, for the frames of mrimci.receive. None of it is public.

#include "arguments.h"

#include "link/format/payload_codec.h"
#include "link/format/report_names.h"
#include "link/receiver/frame_grid.h"

namespace gr::mrimci {
namespace {

class frame_contents
{
public:
    explicit frame_contents(const link_settings& settings) : d_format(settings) {}

    py::dict properties() const
    {
        return py::dict("settings_id"_a = d_format.id(),
                        "scheme"_a = d_format.scheme().name(),
                        "code"_a = d_format.coding().code().name,
                        "carriers"_a = d_format.scheme().subcarriers(),
                        "bits"_a = d_format.scheme().bits(),
                        "data_carriers"_a = d_format.grid().data_carriers,
                        "pilot_carriers"_a = d_format.grid().pilot_carriers);
    }

    std::vector<size_t> payload_symbols(size_t length) const
    {
        const frame_shape shape = d_format.shape(d_format.checked_length(length));
        std::vector<size_t> rows(shape.payload_symbols);
        for (size_t i = 0; i < rows.size(); ++i)
            rows[i] = shape.payload_position(i);
        return rows;
    }

    array<cfloat> known(const py::dict& report) const
    {
        return array_of(known_grid(d_format, header_of(report)));
    }

    //! `payload` has the report's length.
    array<uint8_t> bit_planes(const py::dict& report, const std::string& payload)
    {
        const frame_header header = header_of(report);
        const size_t subblocks = d_format.subblocks(header.length);
        return array<uint8_t>(
            static_cast<py::ssize_t>(subblocks * d_format.scheme().bits()),
            d_codec.encode(d_format.coding(), subblocks, header,
                           reinterpret_cast<const uint8_t*>(payload.data())));
    }

    //! The planes of y and of h, from the payload symbols' rows of one port.
    array<cfloat> planes(const array<cfloat>& y, const array<cfloat>& h) const
    {
        const numerology& grid = d_format.grid();
        const size_t symbols = y.shape(0);
        const size_t subblocks = symbols * d_format.map().subblocks_per_symbol();
        const size_t size = subblocks * d_format.scheme().subcarriers();
        array<cfloat> both(static_cast<py::ssize_t>(2 * size));
        const size_t first = grid.centred_start();
        if (symbols > 0)
            d_format.map().collect(
                {y.data() + first, h.data() + first, grid.fft, symbols}, 0, subblocks,
                both.mutable_data(), both.mutable_data() + size);
        return both;
    }

private:
    frame_header header_of(const py::dict& report) const
    {
        frame_header header = d_format.header(
            report["length"].cast<size_t>(), report["sequence"].cast<uint32_t>(),
            kind_named(report["kind"].cast<std::string>()));
        header.layer1_rate = report["layer1_rate"].cast<uint8_t>();
        return header;
    }

    frame_format d_format;
    payload_codec d_codec;
};

} // namespace

void bind_frame_layout(py::module_& module)
{
    py::class_<frame_contents>(module, "frame_layout")
        .def(py::init<const link_settings&>())
        .def("properties", &frame_contents::properties)
        .def("payload_symbols", &frame_contents::payload_symbols)
        .def("known", &frame_contents::known)
        .def("bit_planes", &frame_contents::bit_planes)
        .def("planes", &frame_contents::planes);
}

} // namespace gr::mrimci
