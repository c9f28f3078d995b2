#pragma once

#include <gnuradio/sync_block.h>

namespace gr::mrimci {

/*!
 * Tagged payloads that follow from their sequence numbers, for a ber_monitor to check.
 */
class test_frame_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<test_frame_source>;

    //! \param frames how many to send; 0 for no end
    static sptr make(int payload_len = 1000, int64_t frames = 0,
                     int64_t first_sequence = 0);
};

} // namespace gr::mrimci
