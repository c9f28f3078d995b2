// SPDX-License-Identifier: GPL-3.0-or-later
// The preamble and header symbols of one antenna, in the frequency domain.
#pragma once

#include "ofdm/fft.h"
#include "ofdm/offset_remover.h"

#include <optional>

namespace gr::mrimci {

struct header_spectrum {
    static constexpr int dc_bins = 8;

    explicit header_spectrum(const numerology& grid)
        : symbols(grid.known_symbols(), band(grid.band_size)),
          near_dc(grid.known_symbols()), centre(grid.known_symbols()), phasors(centre)
    {
    }

    //! The first of the bins on which DC lands, once the offset is taken out.
    int first_dc_carrier() const
    {
        return static_cast<int>(std::floor(-error.carrier_offset)) - dc_bins / 2 + 1;
    }

    front_end_error error; //!< what was taken out of the samples
    std::vector<band> symbols;
    std::vector<std::array<cfloat, dc_bins>> near_dc;
    std::vector<cfloat> centre;  //!< carrier 0
    std::vector<cfloat> phasors; //!< each symbol's common phase, once the header is known
};

//! Transforms single symbols of a frame that is still in the stream.
class symbol_transform
{
public:
    explicit symbol_transform(const numerology& grid)
        : d_grid(grid), d_fft(grid.fft, fft::forward), d_remover(grid),
          d_ones(grid.symbol(), 1)
    {
    }

    void set(const front_end_error& error) { d_remover.set(error); }
    //! All bins, from DC up. They stay valid until the next call.
    const cfloat* bins(const cfloat* frame, size_t symbol);
    size_t bin(int carrier) const;
    //! Writes the symbol's band.
    void read(const cfloat* frame, size_t symbol, band& out);
    //! The same for the conjugated samples, if the opposite carrier offset is set.
    void read_conjugate(const cfloat* frame, size_t symbol, band& out);
    //! One symbol of DC.
    const cfloat* ones() const { return d_ones.data(); }

    //! Fills the spectrum. Unless given, the DC level is the mean of these samples.
    void read_header(const cfloat* frame, double carrier_offset, header_spectrum& out,
                     std::optional<cfloat> dc = {});

private:
    const numerology& d_grid;
    fft d_fft;
    offset_remover d_remover;
    aligned_vector<cfloat> d_ones;
};

//! Of whole vectors only, which may leave out up to 15 samples at the end.
cfloat mean_sample(const cfloat* samples, size_t count);

} // namespace gr::mrimci
