#include <gnuradio/mrimci/ber_monitor.h>

#include "blocks/ports.h"
#include "blocks/report_sink.h"
#include "link/measurement/ber_meter.h"
#include "support/errors.h"
#include "support/output_file.h"

#include <mutex>

namespace gr::mrimci {
namespace {

class ber_monitor_impl : public ber_monitor, public report_sink
{
public:
    ber_monitor_impl(double samp_rate, int window, double interval,
                     const std::string& csv_path)
        : gr::block("ber_monitor", no_streams(), no_streams()),
          d_meter(window, samp_rate), d_interval(in_range("interval", interval, 0, 1e6))
    {
        if (!csv_path.empty())
            d_log.emplace(csv_path);
        message_port_register_out(MRIMCI_KEY("stats"));
        listen(MRIMCI_KEY("reset"), [this](const pmt::pmt_t&) { reset(); });
    }

    figures total() const override
    {
        const std::lock_guard lock(d_mutex);
        figures values = d_meter.total();
        values["dropped"] = static_cast<double>(dropped());
        return values;
    }

    figures window() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_meter.window();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_meter.reset();
        d_published_at = 0;
    }

    bool stop() override
    {
        report_sink::stop();
        if (d_unpublished)
            guarded([this] { publish(); });
        return true;
    }

private:
    void add(frame_report report) override
    {
        std::unique_lock lock(d_mutex);
        d_meter.add(report);
        d_unpublished = true;
        if (d_meter.seconds() - d_published_at < d_interval)
            return;
        d_published_at = d_meter.seconds();
        lock.unlock();
        publish();
    }

    void publish()
    {
        d_unpublished = false;
        figures values = total();
        for (const auto& [name, value] : window())
            values["window_" + name] = value;
        message_port_pub(MRIMCI_KEY("stats"), to_dict(values));
        if (!d_log)
            return;
        std::vector<std::string> names;
        std::vector<double> row;
        for (const auto& [name, value] : values) {
            names.push_back(name);
            row.push_back(value);
        }
        d_log->append((d_log->empty() ? joined(names, ",") + "\n" : "") +
                      joined(row, ",") + "\n");
    }

    mutable std::mutex d_mutex;
    ber_meter d_meter;
    const double d_interval;
    double d_published_at = 0;
    bool d_unpublished = false;
    std::optional<output_file> d_log;
};

} // namespace

ber_monitor::sptr ber_monitor::make(double samp_rate, int window, double interval,
                                    const std::string& csv_path)
{
    return gnuradio::make_block_sptr<ber_monitor_impl>(samp_rate, window, interval,
                                                       csv_path);
}

} // namespace gr::mrimci
