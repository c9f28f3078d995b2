// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/frame_grid.h"

#include "link/format/header_codec.h"
#include "link/format/payload_codec.h"
#include "ofdm/estimate/training_reader.h"
#include "ofdm/fft.h"

namespace gr::mrimci {
namespace {

//! The frame was cut out so that the FFT window starts half a prefix early for a path in
//! the middle of the echoes. Turning the window cyclically leaves that path no delay.
void append_grid(const numerology& grid, size_t symbols, const cfloat* samples,
                 float scale, std::vector<cfloat>& out)
{
    const size_t early = grid.prefix / 2;
    fft transform(grid.fft, fft::forward);
    const cfloat* window = samples + frame_samples::lead(grid) + grid.prefix;
    for (size_t symbol = 0; symbol < symbols; ++symbol, window += grid.symbol()) {
        std::rotate_copy(window, window + early, window + grid.fft, transform.in());
        const cfloat* bins = transform.execute();
        for (size_t i = 0; i < grid.fft; ++i)
            out.push_back(bins[(i + grid.fft / 2) % grid.fft] * scale);
    }
}

std::vector<cfloat> scaled_rows(const cfloat* planes, size_t count, size_t width,
                                float scale)
{
    std::vector<cfloat> rows(count * width);
    transpose(planes, width, count, rows.data());
    for (cfloat& value : rows)
        value *= scale;
    return rows;
}

} // namespace

frame_observations observe_frame(const found_frame& frame, const observations& planes,
                                 float noise_var)
{
    const frame_format& format = *frame.format;
    const size_t carriers = format.scheme().subcarriers();
    const float scale = unit_channel_scale(planes.h, planes.count * carriers);
    frame_observations observed;
    observed.noise_var = noise_var * (scale * scale);
    if (!format.is_space_time()) {
        observed.y = scaled_rows(planes.y, planes.count, carriers, scale);
        observed.h = scaled_rows(planes.h, planes.count, carriers, scale);
    }
    for (size_t antenna = 0; antenna < frame.report.antennas; ++antenna)
        append_grid(format.grid(), format.shape(frame.report.header.length).symbols(),
                    frame.antennas[antenna].samples.data(), scale, observed.grid);
    return observed;
}

std::vector<cfloat> known_grid(const frame_format& format, const frame_header& header)
{
    const numerology& grid = format.grid();
    const frame_shape shape = format.shape(header.length);
    const port_plan plan(grid, format.ports());
    header_codec headers(grid);
    const std::vector<band>& first = headers.known_symbols(header);
    std::vector<cfloat> known(plan.ports * shape.symbols() * grid.fft);
    for (size_t port = 0; port < plan.ports; ++port) {
        const auto row = [&](size_t symbol) {
            return &known[(port * shape.symbols() + symbol) * grid.fft +
                          grid.centred_start()];
        };
        for (size_t symbol = 0; symbol < first.size(); ++symbol)
            for (size_t slot = 0; slot < grid.span; ++slot)
                row(symbol)[slot] = first[symbol][slot] * plan.header_delay[port][slot];
        for (size_t i = plan.ports > 1 ? 0 : 1; i <= shape.segments(); ++i)
            std::copy_n(plan.training[port].begin(), grid.span,
                        row(shape.training_position(i) + port / 2));
        for (size_t i = 0; i < shape.payload_symbols; ++i)
            for (const auto& pilot : plan.pilots)
                if (pilot.port == port)
                    row(shape.payload_position(i))[pilot.slot] =
                        pilot.value * pilot_sign(i);
    }
    return known;
}

} // namespace gr::mrimci
