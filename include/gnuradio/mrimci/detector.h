#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * Received subblocks and their channel to the payloads of uncoded frames.
 */
class detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<detector>;
    static sptr make(const link_settings& settings = {},
                     const std::string& detector = "ml");

    //! The members of link_statistics that concern frames.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
