#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <map>

namespace gr::mrimci {

/*!
 * The whole receiver: samples in; PDUs, bytes, frame reports and statistics out.
 */
class receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;

    //! \param settings those to follow. receiver_options explains the rest.
    static sptr make(const std::vector<link_settings>& settings = {link_settings()},
                     const std::string& detector = "ml",
                     int iterations = default_iterations, double max_offset = 4,
                     int threads = 1, int antennas = 1);

    //! Changes the schemes and codes to follow.
    virtual void set_settings(const std::vector<link_settings>& settings) = 0;
    //! The members of link_statistics, and overflows, samples_lost and dropped.
    virtual std::map<std::string, uint64_t> statistics() const = 0;
};

} // namespace gr::mrimci
