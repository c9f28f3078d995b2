#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * Received subblocks, their channel and a "noise_var" tag to the payloads of coded
 * frames.
 */
class ldpc_two_layer_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_two_layer_decoder>;
    static sptr make(const link_settings& settings, int iterations = default_iterations);

    //! The members of link_statistics that concern frames.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
