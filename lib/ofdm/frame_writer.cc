// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_writer.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"
#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {

frame_writer::frame_writer(const numerology& grid, double backoff_db, size_t ports)
    : d_grid(grid), d_plan(grid, ports),
      d_scale(static_cast<float>(
          std::sqrt(from_db(-in_range("backoff_db", backoff_db, 0, 100)) /
                    static_cast<double>(grid.active() * ports)))),
      d_fft(grid.fft, fft::inverse), d_carriers(grid.band_size)
{
}

size_t frame_writer::tail(const numerology& grid, const frame_shape& shape)
{
    return grid.prefix + 32 + shape.symbols() * grid.symbol() / 4096;
}

size_t frame_writer::samples(const numerology& grid, const frame_shape& shape)
{
    return shape.symbols() * grid.symbol() + tail(grid, shape);
}

size_t frame_writer::write_symbol(const band& carriers, cfloat* out)
{
    d_fft.load_band(d_grid, carriers.data());
    const cfloat* body = d_fft.execute();
    return scale_and_clip(body + d_grid.fft - d_grid.prefix, d_scale, d_grid.prefix,
                          out) +
           scale_and_clip(body, d_scale, d_grid.fft, out + d_grid.prefix);
}

//! Each pilot comes from one port alone.
void frame_writer::share_pilots(size_t symbol, size_t port)
{
    for (const auto& pilot : d_plan.pilots)
        d_carriers[pilot.slot] =
            pilot.port == port ? pilot.value * pilot_sign(symbol) : 0;
}

size_t frame_writer::write(const frame_shape& shape, const std::vector<band>& known,
                           const symbol_source& payload, cfloat* out, size_t port)
{
    const size_t symbol = d_grid.symbol();
    size_t clipped = 0;
    for (size_t i = 0; i < known.size(); ++i) {
        if (port > 0)
            multiply(known[i], d_plan.header_delay[port], d_carriers);
        clipped += write_symbol(port > 0 ? d_carriers : known[i], out + i * symbol);
    }
    std::fill(d_carriers.begin(), d_carriers.end(), 0);
    for (size_t i = 0; i < shape.payload_symbols; ++i) {
        payload(i, d_carriers.data());
        if (d_plan.ports > 1)
            share_pilots(i, port);
        clipped += write_symbol(d_carriers, out + shape.payload_position(i) * symbol);
    }

    // With one port, the header serves as the training before the first segment.
    const size_t first = d_plan.ports > 1 ? 0 : 1;
    const size_t size = shape.training_symbols() * symbol;
    cfloat* training = out + shape.training_position(first) * symbol;
    std::fill_n(training, size, 0);
    clipped += (shape.segments() + 1 - first) *
               write_symbol(d_plan.training[port], training + port / 2 * symbol);
    for (size_t i = first + 1; i <= shape.segments(); ++i)
        std::copy_n(training, size, out + shape.training_position(i) * symbol);
    std::fill_n(out + shape.symbols() * symbol, tail(d_grid, shape), 0);
    return clipped;
}

} // namespace gr::mrimci
