#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

namespace gr::mrimci {

/*!
 * OFDM symbols to a tagged burst: preamble, header, training, inverse FFT and prefix.
 */
class frame_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_modulator>;
    static sptr make(const link_settings& settings = {}, int gap = 0,
                     double backoff_db = default_backoff_db);
};

} // namespace gr::mrimci
