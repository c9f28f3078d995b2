// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/channel_estimate_sink.h>

#include "blocks/common/host_clock.h"
#include "blocks/common/ports.h"
#include "blocks/common/report_sink.h"
#include "link/measurement/channel_recording.h"
#include "support/errors.h"

#include <mutex>

namespace gr::mrimci {
namespace {

class channel_estimate_sink_impl : public channel_estimate_sink, public report_sink
{
public:
    channel_estimate_sink_impl(const std::string& path, double interval)
        : gr::block("channel_estimate_sink", no_streams(), no_streams()),
          d_interval(in_range("interval", interval, 0, 1e6))
    {
        if (!path.empty())
            d_recording.emplace(path);
        message_port_register_out(MRIMCI_KEY("estimates"));
    }

    uint64_t frames() const override { return d_frames; }
    std::vector<gr_complex> response() const override
    {
        return latest()->details.response;
    }
    std::vector<float> delay_profile() const override
    {
        return latest()->details.delay_profile;
    }
    std::vector<gr_complex> equalized() const override
    {
        return latest()->details.equalized;
    }
    double snr_db() const override { return latest()->snr_db; }
    double level_db() const override { return latest()->level_db; }
    double carrier_offset() const override { return latest()->carrier_offset; }
    double clock_ppm() const override { return latest()->clock_ppm; }
    double doppler() const override { return latest()->doppler; }
    double interference_db() const override { return latest()->interference_db; }
    size_t antennas() const override { return latest()->antennas; }
    size_t ports() const override { return latest()->ports; }

    bool takes_calls() const override { return !d_recording; }
    bool wants_channel() const override { return host_time() >= d_next_due; }

private:
    std::shared_ptr<const frame_report> latest() const
    {
        const std::lock_guard lock(d_mutex);
        return d_latest;
    }

    void add(const frame_report& report) override
    {
        if (report.details.response.empty() || !wants_channel())
            return;
        d_next_due = d_interval > 0 ? host_time() + d_interval : 0;
        const auto estimate = std::make_shared<frame_report>(report);
        estimate->details.raw_bits = {};
        {
            const std::lock_guard lock(d_mutex);
            d_latest = estimate;
        }
        ++d_frames;
        if (has_listeners(MRIMCI_KEY("estimates")))
            message_port_pub(MRIMCI_KEY("estimates"), report_to_dict(*estimate));
        if (d_recording)
            d_recording->add(*estimate);
    }

    const double d_interval;
    std::atomic<double> d_next_due{0};
    mutable std::mutex d_mutex;
    std::shared_ptr<const frame_report> d_latest = std::make_shared<frame_report>();
    std::atomic<uint64_t> d_frames{0};
    std::optional<channel_recording> d_recording;
};

} // namespace

channel_estimate_sink::sptr channel_estimate_sink::make(const std::string& path,
                                                        double interval)
{
    return gnuradio::make_block_sptr<channel_estimate_sink_impl>(path, interval);
}

} // namespace gr::mrimci
