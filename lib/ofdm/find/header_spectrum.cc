// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/find/header_spectrum.h"

#include "ofdm/clean/kernels.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {

cfloat mean_sample(const cfloat* samples, size_t count)
{
    count -= count % 16;
    return sample_sum(samples, count) / static_cast<float>(count);
}

size_t symbol_transform::bin(int carrier) const
{
    const int size = static_cast<int>(d_grid.fft);
    while (carrier < 0)
        carrier += size;
    while (carrier >= size)
        carrier -= size;
    return carrier;
}

const cfloat* symbol_transform::bins(const cfloat* frame, size_t symbol)
{
    const auto position =
        static_cast<ptrdiff_t>(symbol * d_grid.symbol() + d_grid.prefix);
    d_remover.apply(frame + position, position, d_grid.fft, d_fft.in());
    return d_fft.execute();
}

void symbol_transform::read(const cfloat* frame, size_t symbol, band& out)
{
    bins(frame, symbol);
    d_fft.store_band(d_grid, out.data());
}

//! The spectrum of y* is that of y, mirrored and conjugated.
void symbol_transform::read_conjugate(const cfloat* frame, size_t symbol, band& out)
{
    const cfloat* all = bins(frame, symbol);
    const size_t highest = bin(-d_grid.lowest);
    const size_t before_wrap = std::min(d_grid.span, highest + 1);
    const size_t rest = d_grid.span - before_wrap;
    reverse_conjugate(all + highest + 1 - before_wrap, before_wrap, out.data());
    reverse_conjugate(all + d_grid.fft - rest, rest, out.data() + before_wrap);
}

void symbol_transform::read_header(const cfloat* frame, double carrier_offset,
                                   header_spectrum& out, std::optional<cfloat> dc)
{
    out.error = {carrier_offset,
                 dc ? *dc
                    : mean_sample(frame + d_grid.prefix,
                                  out.symbols.size() * d_grid.symbol() - d_grid.prefix)};
    set(out.error);
    const int first = out.first_dc_carrier();
    for (size_t symbol = 0; symbol < out.symbols.size(); ++symbol) {
        const cfloat* all = bins(frame, symbol);
        d_fft.store_band(d_grid, out.symbols[symbol].data());
        out.centre[symbol] = all[0];
        for (int i = 0; i < header_spectrum::dc_bins; ++i)
            out.near_dc[symbol][i] = all[bin(first + i)];
    }
}

} // namespace gr::mrimci
