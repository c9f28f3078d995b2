// SPDX-License-Identifier: GPL-3.0-or-later
// What the stages share with framed=false, as Song et al. draw them in Figs. 1 and 2.
#pragma once

#include "blocks/common/ports.h"
#include "link/format/frame_format.h"
#include "modulation/registry.h"
#include "modulation/space_time/space_time.h"
#include "support/errors.h"
#include <gnuradio/block.h>

namespace gr::mrimci {

//! Turns each group of input items into a group of output items.
class grouped_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(),
                  noutput_items / output_multiple() * d_group);
    }

    int general_work(int noutput_items, gr_vector_int&, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int groups = noutput_items / output_multiple();
        convert(groups, inputs, outputs);
        consume_each(groups * d_group);
        return groups * output_multiple();
    }

protected:
    void set_groups(size_t items_in, size_t items_out)
    {
        d_group = static_cast<int>(items_in);
        set_output_multiple(static_cast<int>(items_out));
        set_relative_rate(items_out, items_in);
    }

    virtual void convert(size_t groups, const gr_vector_const_void_star& inputs,
                         const gr_vector_void_star& outputs) = 0;

private:
    int d_group = 1;
};

inline const cfloat* carriers_in(const void* port)
{
    return static_cast<const cfloat*>(port);
}
inline cfloat* carriers_out(void* port) { return static_cast<cfloat*>(port); }

//! What the allocator and the deallocator share: the subblocks of one OFDM symbol.
struct symbol_layout {
    explicit symbol_layout(const link_settings& settings)
        : format(settings), subblocks(format.map().subblocks_per_symbol()),
          size(format.scheme().subcarriers()), used(subblocks * size),
          fft(format.grid().fft)
    {
        if (format.ports() > 1 || is_space_time(settings.scheme))
            reject(
                "a bare stream is one antenna's; allowed: an OFDM scheme with streams=1");
    }

    frame_format format;
    size_t subblocks, size;
    size_t used, fft; //!< carriers in the subblocks, and in the whole symbol
};

} // namespace gr::mrimci
