#include <gnuradio/mrimci/channel_estimate_sink.h>

#include "blocks/ports.h"
#include "blocks/report_sink.h"
#include "link/measurement/channel_recording.h"

#include <mutex>

namespace gr::mrimci {
namespace {

class channel_estimate_sink_impl : public channel_estimate_sink, public report_sink
{
public:
    explicit channel_estimate_sink_impl(const std::string& path)
        : gr::block("channel_estimate_sink", no_streams(), no_streams())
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

private:
    std::shared_ptr<const frame_report> latest() const
    {
        const std::lock_guard lock(d_mutex);
        return d_latest;
    }

    void add(frame_report report) override
    {
        if (report.details.response.empty())
            return;
        report.details.raw_bits.clear();
        const auto estimate = std::make_shared<const frame_report>(std::move(report));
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

    mutable std::mutex d_mutex;
    std::shared_ptr<const frame_report> d_latest = std::make_shared<frame_report>();
    std::atomic<uint64_t> d_frames{0};
    std::optional<channel_recording> d_recording;
};

} // namespace

channel_estimate_sink::sptr channel_estimate_sink::make(const std::string& path)
{
    return gnuradio::make_block_sptr<channel_estimate_sink_impl>(path);
}

} // namespace gr::mrimci
