// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/ber_monitor.h>

#include "blocks/common/host_clock.h"
#include "blocks/common/ports.h"
#include "blocks/common/report_sink.h"
#include "link/measurement/ber_meter.h"
#include "link/measurement/figure_log.h"
#include "support/errors.h"

#include <condition_variable>
#include <iomanip>
#include <mutex>

namespace gr::mrimci {
namespace {

class ber_monitor_impl : public ber_monitor, public report_sink
{
public:
    ber_monitor_impl(double samp_rate, int window, double interval,
                     const std::string& csv_path, bool by_settings)
        : gr::block("ber_monitor", no_streams(), no_streams()),
          d_meter(window, samp_rate, by_settings),
          d_interval(in_range("interval", interval, 0, 1e6))
    {
        if (!csv_path.empty())
            d_log.emplace(csv_path);
        message_port_register_out(MRIMCI_KEY("stats"));
        listen(MRIMCI_KEY("reset"), [this](const pmt::pmt_t&) { reset(); });
        listen(MRIMCI_KEY("status"), [this](const pmt::pmt_t& status) {
            // Of the radio blocks, only a source measures a level.
            if (const entries values(status); values.find(MRIMCI_KEY("level_db")))
                d_gain_db = values.real(MRIMCI_KEY("gain")).value_or(NAN);
        });
    }

    ~ber_monitor_impl() override { stop_watching(); }

    link_metrics total() const override
    {
        const std::lock_guard lock(d_mutex);
        return with_drops(d_meter.total());
    }

    link_metrics window() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_meter.window(d_stalled);
    }

    link_metrics lap() override
    {
        const std::lock_guard lock(d_mutex);
        return d_meter.lap();
    }

    void set_gain(double gain_db) override { d_gain_db = gain_db; }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_meter.reset();
        d_published_at = 0;
    }

    bool start() override
    {
        stop_watching();
        d_stopping = false;
        d_watcher = std::thread([this] { watch(); });
        return report_sink::start();
    }

    bool stop() override
    {
        report_sink::stop();
        stop_watching();
        const std::lock_guard lock(d_mutex);
        if (d_unpublished || dropped() != d_drops_published)
            guarded([this] { publish(); });
        return true;
    }

    bool wants_raw_bits() const override { return true; }

    void hear(const input_progress& progress) override
    {
        const std::lock_guard lock(d_mutex);
        d_meter.advance(progress.totals.samples, progress.samples_lost);
        note_activity();
        publish_silence();
    }

private:
    void add(const frame_report& report) override
    {
        // A channel_estimator reports on frames that are yet to be decoded.
        if (report.status == frame_status::ok && report.payload.empty() &&
            !report.details.response.empty())
            return;
        const std::lock_guard lock(d_mutex);
        d_meter.add(report);
        if (d_log && !report.scheme.empty()) {
            d_scheme = report.scheme;
            d_code = report.code;
        }
        note_activity();
        d_unpublished = true;
        const bool revived = d_silence_published > 0 && !d_meter.is_dead();
        // The seconds step back when the settings change.
        const double since = d_meter.seconds() - d_published_at;
        if (revived || since < 0 || since >= d_interval)
            publish();
    }

    void note_activity()
    {
        d_active = true;
        d_stalled = 0;
    }

    //! Measures by the computer's clock for how long nothing at all has come.
    void watch()
    {
        std::unique_lock lock(d_mutex);
        double active_at = INFINITY;
        while (!d_woken.wait_for(lock, std::chrono::milliseconds(100),
                                 [this] { return d_stopping; })) {
            if (std::exchange(d_active, false))
                active_at = host_time();
            d_stalled = std::max(0.0, host_time() - active_at);
            publish_silence();
        }
    }

    void stop_watching()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_stopping = true;
        }
        d_woken.notify_all();
        if (d_watcher.joinable())
            d_watcher.join();
    }

    //! At once when the link dies, and then after each interval.
    void publish_silence()
    {
        constexpr double shortest_interval = 0.5;
        const double since = d_meter.silent_seconds() + d_stalled - d_silence_published;
        if (d_meter.is_dead(d_stalled) &&
            (d_silence_published == 0 ||
             since >= std::max(d_interval, shortest_interval)))
            guarded([this] { publish(); });
    }

    link_metrics with_drops(link_metrics values) const
    {
        values["dropped"] = static_cast<double>(dropped());
        return values;
    }

    void publish()
    {
        d_unpublished = false;
        d_drops_published = dropped();
        d_published_at = d_meter.seconds();
        d_silence_published =
            d_meter.is_dead(d_stalled) ? d_meter.silent_seconds() + d_stalled : 0;
        if (!d_log && !has_listeners(MRIMCI_KEY("stats")))
            return;
        link_metrics values = with_drops(d_meter.total());
        for (const auto& [name, value] : d_meter.window(d_stalled))
            values["window_" + name] = value;
        message_port_pub(MRIMCI_KEY("stats"), to_dict(values));
        if (d_log)
            log(values);
    }

    void log(const link_metrics& values)
    {
        const std::chrono::duration<double> now =
            std::chrono::system_clock::now().time_since_epoch();
        std::map<std::string, std::string> row{
            {"time", text(std::fixed, std::setprecision(3), now.count())},
            {"scheme", d_scheme},
            {"code", d_code},
            {"gain", text(d_gain_db.load())}};
        for (const auto& [name, value] : values)
            row[name] = text(value);
        d_log->append(row);
    }

    mutable std::mutex d_mutex;
    ber_meter d_meter;
    const double d_interval;
    double d_published_at = 0, d_silence_published = 0;
    bool d_unpublished = false;
    uint64_t d_drops_published = 0;
    std::optional<figure_log> d_log;
    std::string d_scheme, d_code;
    std::atomic<double> d_gain_db{NAN};

    std::thread d_watcher;
    std::condition_variable d_woken;
    bool d_stopping = false, d_active = false;
    double d_stalled = 0;
};

} // namespace

ber_monitor::sptr ber_monitor::make(double samp_rate, int window, double interval,
                                    const std::string& csv_path, bool by_settings)
{
    return gnuradio::make_block_sptr<ber_monitor_impl>(samp_rate, window, interval,
                                                       csv_path, by_settings);
}

} // namespace gr::mrimci
