// SPDX-License-Identifier: GPL-3.0-or-later
// A stage that can end a receive chain, as it gives payloads.
#pragma once

#include "blocks/common/receiving.h"
#include "blocks/common/stage_block.h"
#include "link/format/payload_codec.h"
#include "link/measurement/frame_counter.h"
#include <mutex>

namespace gr::mrimci {

template <class Interface>
class deciding_stage : public Interface, public delivering_block<stage_block>
{
public:
    deciding_stage(const std::string& name, const link_settings& settings,
                   const std::string& detector, int iterations, bool keep_bad)
        : gr::block(name, streams<cfloat>(2), optional_bytes()),
          delivering_block(settings),
          d_how(checked_decoder_options(scheme(), detector, iterations))
    {
        set_keep_bad(keep_bad);
    }

    std::map<std::string, uint64_t> statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        auto values = by_name(d_counter.totals());
        for (const char* unseen : {"frames_other", "headers_failed", "samples"})
            values.erase(unseen);
        values["dropped"] = dropped();
        return values;
    }

private:
    void process(const packet& in) override
    {
        frame_report report = report_of(in, &deciding_stage::subblock_carriers);
        const bool soft =
            format().coding().code().layers > 0 || d_how.detector == detector_kind::llr;
        const auto noise_var = in.meta.real(MRIMCI_KEY("noise_var"));
        if (soft && !noise_var)
            reject("a frame without a noise_var tag, which soft decisions need");
        const double noise = soft ? in_range("noise_var", *noise_var, 1e-37, 1e37) : 0;

        const size_t subblocks = in.size / scheme().subcarriers();
        cfloat* planes = room_for(d_planes, 2 * in.size);
        for (size_t port = 0; port < 2; ++port)
            transpose(in.items<cfloat>(port), subblocks, scheme().subcarriers(),
                      planes + port * in.size);
        d_codec.decode(format().coding(), {planes, planes + in.size, subblocks},
                       static_cast<float>(noise), d_how, wants_details(), report);
        report.interrupted = report.interrupted && report.status != frame_status::ok;
        {
            const std::lock_guard lock(d_mutex);
            d_counter.add(report);
        }
        deliver(report, d_items += in.size);
    }

    decoder_options d_how;
    uint64_t d_items = 0;
    payload_codec d_codec;
    std::vector<cfloat> d_planes;
    mutable std::mutex d_mutex;
    frame_counter d_counter;
};

} // namespace gr::mrimci
