#pragma once

#include <gnuradio/block.h>

#include <map>

namespace gr::mrimci {

/*!
 * Error rates of test frames, from a receiver's frame reports.
 */
class ber_monitor : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_monitor>;

    /*!
     * \param window how many of the latest received frames window() covers
     * \param interval seconds of signal between messages, and between rows of the log
     * \param csv_path a log to append to, if not empty
     */
    static sptr make(double samp_rate = 1.92e6, int window = 100, double interval = 0.5,
                     const std::string& csv_path = "");

    //! docs/blocks.md lists the figures. A rate of no trials is NaN.
    virtual std::map<std::string, double> total() const = 0;
    virtual std::map<std::string, double> window() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::mrimci
