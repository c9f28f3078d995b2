#include "ofdm/frame_writer.h"

#include "ofdm/kernels.h"
#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {

frame_writer::frame_writer(const numerology& grid, double backoff_db)
    : d_grid(grid), d_scale(static_cast<float>(
                        std::sqrt(from_db(-in_range("backoff_db", backoff_db, 0, 100)) /
                                  static_cast<double>(grid.active())))),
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

size_t frame_writer::write(const frame_shape& shape, const std::vector<band>& known,
                           const symbol_source& payload, cfloat* out)
{
    const size_t symbol = d_grid.symbol();
    size_t clipped = 0;
    for (size_t i = 0; i < known.size(); ++i)
        clipped += write_symbol(known[i], out + i * symbol);
    std::fill(d_carriers.begin(), d_carriers.end(), 0);
    for (size_t i = 0; i < shape.payload_symbols; ++i) {
        payload(i, d_carriers.data());
        clipped += write_symbol(d_carriers, out + shape.payload_position(i) * symbol);
    }
    cfloat* training = out + shape.training_position(0) * symbol;
    clipped += shape.segments() * write_symbol(d_grid.training, training);
    for (size_t i = 1; i < shape.segments(); ++i)
        std::copy_n(training, symbol, out + shape.training_position(i) * symbol);
    std::fill_n(out + shape.symbols() * symbol, tail(d_grid, shape), 0);
    return clipped;
}

} // namespace gr::mrimci
