// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/clean/frame_cleaner.h"

#include "ofdm/clean/kernels.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! The share of a carrier's sinc² spectrum below `distance` carriers from its centre,
//! less one half. The form is exact in the tails, and within 0.03 elsewhere.
float spectrum_below(float distance)
{
    constexpr auto steepness = static_cast<float>(pi * pi);
    return 0.5F * steepness * distance / (1 + steepness * std::abs(distance));
}

} // namespace

frame_cleaner::frame_cleaner(const numerology& grid)
    : d_grid(grid), d_restorer(grid), d_dc(std::min<size_t>(grid.fft, 128)),
      d_imbalance(grid), d_remover(grid)
{
}

//! The share of each carrier that lies in a cell.
const float* frame_cleaner::carrier_shares(size_t cell, size_t cells,
                                           double carrier_offset)
{
    std::vector<float>& row = d_shares[cell];
    if (!row.empty())
        return row.data();
    const auto size = static_cast<double>(d_grid.fft);
    const double width = size / static_cast<double>(cells);
    const double middle = d_grid.lowest + static_cast<double>(d_grid.span) / 2;
    const double centre =
        (static_cast<double>(cell) + 0.5 - 0.5 / spectral_excision::cell_bins) * width;
    const auto slot = static_cast<float>(
        std::remainder(centre - carrier_offset - middle, size) + middle - d_grid.lowest);
    const auto half = static_cast<float>(width / 2);
    row.resize(d_grid.band_size);
    for (int i = 0; i < static_cast<int>(row.size()); ++i)
        row[i] = spectrum_below(slot + half - static_cast<float>(i)) -
                 spectrum_below(slot - half - static_cast<float>(i));
    return row.data();
}

void frame_cleaner::carrier_loss(int64_t block, size_t cells, double carrier_offset,
                                 std::vector<float>& loss)
{
    loss.assign(d_grid.band_size, 0);
    for (const excised_cell& cell : d_restorer.cells(block)) {
        if (const float share = cell.loss; share > 0) {
            const float* row = carrier_shares(cell.index, cells, carrier_offset);
            for (size_t i = 0; i < loss.size(); ++i)
                loss[i] += share * row[i];
        }
    }
}

//! A symbol's loss is that of the two blocks over its middle, by their windows.
void frame_cleaner::add_excision_loss(const spectral_excision& excision,
                                      const frame_span& span, double carrier_offset,
                                      float* loss)
{
    d_shares.resize(excision.cells());
    for (auto& row : d_shares)
        row.clear();
    const auto hop = static_cast<int64_t>(excision.hop());
    int64_t later_block = -2;
    for (size_t symbol = 0; symbol < span.shape.symbols();
         ++symbol, loss += d_grid.band_size) {
        const int64_t middle =
            span.start + static_cast<int64_t>(symbol * d_grid.symbol() + d_grid.prefix +
                                              d_grid.fft / 2);
        if (const int64_t block = middle / hop; block != later_block) {
            if (block == later_block + 1)
                std::swap(d_earlier, d_later);
            else
                carrier_loss(block - 1, excision.cells(), carrier_offset, d_earlier);
            carrier_loss(later_block = block, excision.cells(), carrier_offset, d_later);
        }
        const float window = excision.window()[2 * (middle % hop)];
        const float share = window * window;
        for (size_t i = 0; i < d_grid.band_size; ++i)
            loss[i] += d_earlier[i] + share * (d_later[i] - d_earlier[i]);
    }
}

void frame_cleaner::add_blanking_loss(const frame_span& span, float* loss) const
{
    const std::vector<uint32_t>& blanked = d_blanker.blanked();
    for (size_t symbol = 0; symbol < span.shape.symbols();
         ++symbol, loss += d_grid.band_size) {
        const size_t end = span.start - span.first + (symbol + 1) * d_grid.symbol();
        const auto count =
            std::lower_bound(blanked.begin(), blanked.end(), end) -
            std::lower_bound(blanked.begin(), blanked.end(), end - d_grid.fft);
        const float share = static_cast<float>(count) / static_cast<float>(d_grid.fft);
        for (size_t i = 0; count > 0 && i < d_grid.band_size; ++i)
            loss[i] += share * (1 - loss[i]);
    }
}

//! A block's mean passes a tone by the square of sinc(cycles per block).
float frame_cleaner::leakage_in_dc_blocks(const header_findings& header) const
{
    const double angle = pi * header.carrier_offset * static_cast<double>(d_dc.block()) /
                         static_cast<double>(d_grid.fft);
    const double passed = angle == 0 ? 1 : std::sin(angle) / angle;
    return header.leakage_power * static_cast<float>(passed * passed);
}

void frame_cleaner::run(const stream_cleaner& stream, const frame_span& span,
                        const header_findings& header, const std::vector<band>& known,
                        clean_frame& frame)
{
    frame.size = span.end - span.first;
    cfloat* out = room_for(frame.samples, frame.size);
    // Weaker leakage is never excised. Stronger may fade, or be partly taken for DC.
    const bool leaks = header.leakage_power > header.carrier_power;
    const cfloat* in =
        d_restorer.run(stream, span.first, frame.size,
                       {header.carrier_offset,
                        leaks ? 6 * (header.leakage_power + header.carrier_power) : 0});

    // DC that is weaker than one carrier would have to wander far to matter. Its
    // estimate may hold a few carriers' worth of noise, and far more near an offset of
    // zero, where the sender's leakage looks the same. The samples' mean must bear it
    // out.
    front_end_error error{header.carrier_offset, header.dc};
    const size_t averaged = std::max<size_t>(256, 2 * d_grid.fft);
    const bool strong_dc =
        std::norm(header.dc) > header.carrier_power + 8 * header.noise_power &&
        std::norm(sample_sum(in, averaged) / static_cast<float>(averaged)) >
            header.carrier_power;
    if (strong_dc &&
        d_dc.remove(in, frame.size, header.dc, leakage_in_dc_blocks(header), out)) {
        in = out;
        error.dc = 0;
    }
    const imbalance_estimate images =
        header.imbalanced ? d_imbalance.run(in + (span.start - span.first), span.shape,
                                            known, error.carrier_offset, error.dc)
                          : imbalance_estimate{};
    error.dc += images.dc;
    error.image = images.receiver;
    frame.sender_image = images.sender;
    d_remover.set(error);
    d_remover.apply(in, span.first - span.start, frame.size, out);

    const bool excised = d_restorer.excised();
    float energy = d_restorer.excised_energy() +
                   stream.removed().impulse_energy(span.first, span.end);
    // The stream has measured its power already, so a clean frame need not be measured
    // again. But DC or a tone may hide a burst there, and the frame's last samples have
    // not been examined yet.
    const bool power_jumped =
        stream.watch().latest_jump() > span.start + static_cast<int64_t>(power_chunk);
    if (power_jumped || excised || d_restorer.restored() || strong_dc ||
        ends_in_burst(out, frame.size))
        energy += d_blanker.blank(out, frame.size);
    else
        d_blanker.skip();
    frame.interference = energy / static_cast<float>(frame.size);
    const bool blanked = !d_blanker.blanked().empty();
    frame.loss.assign(excised || blanked ? span.shape.symbols() * d_grid.band_size : 0,
                      0);
    if (excised)
        add_excision_loss(stream.excision(), span, error.carrier_offset,
                          frame.loss.data());
    if (blanked)
        add_blanking_loss(span, frame.loss.data());
}

} // namespace gr::mrimci
