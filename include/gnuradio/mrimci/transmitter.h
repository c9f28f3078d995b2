#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * The whole transmitter: PDUs or bytes in, frames of samples out.
 *
 * Bytes are framed by their "packet_len" tags, or else every payload_len bytes. Each
 * burst is tagged for a USRP sink, unless the output is continuous: then zeros fill
 * the pauses.
 */
class transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    //! \param gap zeros after each frame, besides its own tail
    static sptr make(const link_settings& settings = {}, int payload_len = 1000,
                     int gap = 0, bool continuous = false,
                     double backoff_db = default_backoff_db);

    //! Takes effect from the next frame.
    virtual void set_settings(const link_settings& settings) = 0;
    //! frames, bytes, samples, clipped and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
