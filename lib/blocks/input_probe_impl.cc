// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_probe.h"

#include "blocks/common/level_meter.h"
#include "blocks/common/ports.h"
#include "blocks/common/report_sink.h"
#include "link/measurement/frame_counter.h"

#include <mutex>

namespace gr::mrimci {
namespace {

class input_probe_impl : public input_probe, public report_sink
{
public:
    input_probe_impl() : gr::block("input_probe", no_streams(), no_streams()) {}

    void hear(const input_progress& progress) override
    {
        // Enough to average 64 spectra of 256 points.
        constexpr size_t kept = 1 << 14;
        const std::lock_guard lock(d_mutex);
        d_totals = progress.totals;
        d_samples.resize(std::max(d_samples.size(), progress.antennas));
        d_meters.resize(d_samples.size());
        for (size_t antenna = 0; antenna < progress.antennas; ++antenna) {
            const gr_complex* first = progress.samples[antenna];
            auto& stretch = d_samples[antenna];
            stretch.insert(stretch.end(), first,
                           first + std::min(progress.count, kept - stretch.size()));
            d_meters[antenna].add(first, progress.count);
        }
    }

    reading take_reading() override
    {
        const std::lock_guard lock(d_mutex);
        reading taken{take_loudest(d_meters), std::exchange(d_samples, {})};
        for (const auto& [name, count] : by_name(d_totals))
            taken.values[name] = static_cast<double>(count);
        return taken;
    }

private:
    void add(const frame_report&) override {}

    std::mutex d_mutex;
    link_statistics d_totals;
    std::vector<level_meter> d_meters;
    std::vector<std::vector<gr_complex>> d_samples;
};

} // namespace

input_probe::sptr input_probe::make()
{
    return gnuradio::make_block_sptr<input_probe_impl>();
}

} // namespace gr::mrimci
