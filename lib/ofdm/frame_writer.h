// SPDX-License-Identifier: GPL-3.0-or-later
// Turns the symbols of a frame into samples.
#pragma once

#include "ofdm/fft.h"
#include "ofdm/port_plan.h"

#include <functional>

namespace gr::mrimci {

class frame_writer
{
public:
    //! Fills the band of the payload symbol with the given index.
    using symbol_source = std::function<void(size_t, cfloat*)>;

    //! \param backoff_db mean power of all ports together, below that of a full-scale
    //! tone
    frame_writer(const numerology& grid, double backoff_db, size_t ports = 1);

    //! Zeros that end every frame. They cover what a receiver reads past its end.
    static size_t tail(const numerology& grid, const frame_shape& shape);
    //! With the tail.
    static size_t samples(const numerology& grid, const frame_shape& shape);

    //! Writes one port's samples. Returns how many I or Q values had to be limited to ±1.
    size_t write(const frame_shape& shape, const std::vector<band>& known,
                 const symbol_source& payload, cfloat* out, size_t port = 0);

private:
    size_t write_symbol(const band& carriers, cfloat* out);
    void share_pilots(size_t symbol, size_t port);

    const numerology& d_grid;
    port_plan d_plan;
    float d_scale;
    fft d_fft;
    band d_carriers;
};

} // namespace gr::mrimci
