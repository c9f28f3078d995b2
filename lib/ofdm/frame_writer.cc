// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_writer.h"

#include <gnuradio/mrimci/link/link_settings.h>

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"
#include "ofdm/shape/kernels.h"
#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! Symbols that have further steps before them are written this much too small, so that
//! only the last step can clip.
constexpr float headroom = 1024;

//! The default back-off is room for the peaks, and reduced peaks need less of it.
double raised_backoff_db(double backoff_db, const waveform_plan& waveform, size_t ports)
{
    // For the few peaks above the PAPR, and for those between two samples.
    constexpr double margin_db = 0.7;
    // Two ports share a training symbol.
    const double share = std::max(waveform.loudest_symbol / static_cast<double>(ports),
                                  ports > 1 ? 0.5 : 1);
    const double fitting =
        std::min(waveform.papr_db.value_or(INFINITY) + margin_db, default_backoff_db) +
        to_db(share);
    return fitting + std::max(0.0, backoff_db - default_backoff_db);
}

} // namespace

frame_writer::frame_writer(const numerology& grid, double backoff_db, size_t ports,
                           const waveform_plan& waveform)
    : d_grid(grid), d_plan(grid, ports), d_waveform(waveform),
      d_backoff_db(in_range("backoff_db", backoff_db, 0, 100)),
      d_fft(grid.fft, fft::inverse), d_carriers(grid.band_size),
      d_processed(grid.band_size)
{
    double distortion = 0;
    if (waveform.papr_db) {
        d_reducer.emplace(grid, *waveform.papr_db, waveform.loudest_symbol);
        d_backoff_db = raised_backoff_db(backoff_db, waveform, ports);
        distortion = from_db(distortion_db_at(*waveform.papr_db));
    }
    if (waveform.shaping || waveform.oversample > 1)
        d_shaper.emplace(grid, waveform.shaping, waveform.oversample);
    d_scale = static_cast<float>(std::sqrt(from_db(-d_backoff_db) / (1 + distortion) /
                                           static_cast<double>(grid.active() * ports)));
    if (d_reducer || d_shaper)
        d_scale /= headroom;
}

size_t frame_writer::tail(const numerology& grid, const frame_shape& shape)
{
    return grid.prefix + 32 + shape.symbols() * grid.symbol() / 4096;
}

size_t frame_writer::samples(const numerology& grid, const frame_shape& shape)
{
    return shape.symbols() * grid.symbol() + tail(grid, shape);
}

size_t frame_writer::output_size(const frame_shape& shape) const
{
    const size_t plain = samples(d_grid, shape);
    return d_shaper ? d_shaper->output_size(plain) : plain;
}

size_t frame_writer::write_symbol(const band& carriers, float gain, cfloat* out)
{
    if (d_shaper)
        multiply(carriers, d_shaper->pre_emphasis(), d_processed);
    d_fft.load_band(d_grid, (d_shaper ? d_processed : carriers).data());
    const cfloat* body = d_fft.execute();
    const float scale = d_scale * gain;
    return scale_and_clip(body + d_grid.fft - d_grid.prefix, scale, d_grid.prefix, out) +
           scale_and_clip(body, scale, d_grid.fft, out + d_grid.prefix);
}

size_t frame_writer::write_payload_symbol(cfloat* out)
{
    // While another port has its turn, this one sends its pilots alone.
    if (d_reducer && d_waveform.loudest_symbol > 1.5 &&
        energy(d_carriers) < static_cast<float>(d_grid.active()) / 2)
        return write_symbol(d_carriers, clipping_gain(), out);
    if (d_reducer)
        d_reducer->reduce(d_carriers, peak_reducer::payload, d_processed,
                          d_payload_energies);
    return write_symbol(d_reducer ? d_processed : d_carriers, 1, out);
}

float frame_writer::clipping_gain() const
{
    const auto [kept, sent] = d_payload_energies;
    return sent > 0 ? static_cast<float>(kept / sent) : 1;
}

//! A receiver takes the channel from these, so they must shrink just as the payload did.
size_t frame_writer::write_known_symbol(const band& carriers,
                                        peak_reducer::symbol_kind kind, cfloat* out)
{
    if (!d_reducer)
        return write_symbol(carriers, 1, out);
    peak_reducer::energies own;
    d_reducer->reduce(carriers, kind, d_processed, own);
    return write_symbol(d_processed,
                        clipping_gain() * static_cast<float>(own.sent / own.kept), out);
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
    if (!d_reducer && !d_shaper)
        return write_symbols(shape, known, payload, out, port);
    write_symbols(shape, known, payload,
                  d_shaper ? d_shaper->input(samples(d_grid, shape)) : out, port);
    const cfloat* frame = d_shaper ? d_shaper->run(shape.symbols()) : out;
    const size_t size = output_size(shape);
    float scale = headroom / clipping_gain();
    // Clipping here would bring the skirts back, so a frame that does not fit is lowered.
    if (d_reducer)
        scale = std::min(scale, 0.999F / largest_part(frame, size));
    return scale_and_clip(frame, scale, size, out);
}

size_t frame_writer::write_symbols(const frame_shape& shape,
                                   const std::vector<band>& known,
                                   const symbol_source& payload, cfloat* out, size_t port)
{
    const size_t symbol = d_grid.symbol();
    size_t clipped = 0;
    d_payload_energies = {};
    std::fill(d_carriers.begin(), d_carriers.end(), 0);
    for (size_t i = 0; i < shape.payload_symbols; ++i) {
        payload(i, d_carriers.data());
        if (d_plan.ports > 1)
            share_pilots(i, port);
        clipped += write_payload_symbol(out + shape.payload_position(i) * symbol);
    }
    for (size_t i = 0; i < known.size(); ++i) {
        if (port > 0)
            multiply(known[i], d_plan.header_delay[port], d_carriers);
        clipped += write_known_symbol(port > 0 ? d_carriers : known[i],
                                      peak_reducer::known, out + i * symbol);
    }

    // With one port, the header serves as the training before the first segment.
    const size_t first = d_plan.ports > 1 ? 0 : 1;
    const size_t size = shape.training_symbols() * symbol;
    cfloat* training = out + shape.training_position(first) * symbol;
    std::fill_n(training, size, 0);
    clipped +=
        (shape.segments() + 1 - first) *
        write_known_symbol(d_plan.training[port],
                           d_plan.ports > 1 ? peak_reducer::shared : peak_reducer::known,
                           training + port / 2 * symbol);
    for (size_t i = first + 1; i <= shape.segments(); ++i)
        std::copy_n(training, size, out + shape.training_position(i) * symbol);
    std::fill_n(out + shape.symbols() * symbol, tail(d_grid, shape), 0);
    return clipped;
}

} // namespace gr::mrimci
