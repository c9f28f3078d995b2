// SPDX-License-Identifier: GPL-3.0-or-later
// The stages that can end a receive chain, as they give payloads.
#pragma once

#include "blocks/common/receiving.h"
#include "blocks/common/stage_block.h"
#include "link/format/payload_codec.h"
#include "link/measurement/frame_counter.h"

#include <mutex>

namespace gr::mrimci {

template <class Interface>
class final_stage : public Interface, public delivering_block<stage_block>
{
public:
    std::map<std::string, uint64_t> statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        auto values = by_name(d_counter.totals());
        for (const char* unseen : {"frames_other", "headers_failed", "samples"})
            values.erase(unseen);
        values["dropped"] = dropped();
        return values;
    }

protected:
    final_stage(const link_settings& settings, bool keep_bad) : delivering_block(settings)
    {
        set_keep_bad(keep_bad);
    }

    void decode(const observations& in, double noise_var, const decoder_options& how,
                frame_report& report)
    {
        d_codec.decode(format().coding(), in, static_cast<float>(noise_var), how,
                       wants_details(), report);
        // The code has made up for the pause, whose raw errors are not the channel's.
        if (report.status == frame_status::ok && std::exchange(report.interrupted, false))
            report.details.raw_bits.clear();
        {
            const std::lock_guard lock(d_mutex);
            d_counter.add(report);
        }
        deliver(report, d_items += in.count * scheme().subcarriers());
    }

private:
    uint64_t d_items = 0;
    payload_codec d_codec;
    mutable std::mutex d_mutex;
    frame_counter d_counter;
};

//! One that takes y and h.
template <class Interface>
class deciding_stage : public final_stage<Interface>
{
public:
    deciding_stage(const std::string& name, const link_settings& settings,
                   const std::string& detector, int iterations, bool keep_bad,
                   const subblock_detector& own)
        : gr::block(name, streams<cfloat>(2), optional_bytes()), final_stage<Interface>(
                                                                     settings, keep_bad),
          d_how(checked_decoder_options(this->scheme(), detector, iterations,
                                        ending_on_error(own)))
    {
    }

private:
    void process(const packet& in) override
    {
        frame_report report = this->report_of(in, &deciding_stage::subblock_carriers);
        const bool soft = this->format().coding().code().layers > 0 ||
                          d_how.detector == detector_kind::llr || d_how.own;
        const auto noise_var = in.meta.real(MRIMCI_KEY("noise_var"));
        if (soft && !noise_var)
            reject("a frame without a noise_var tag, which soft decisions need");
        const double noise = soft ? in_range("noise_var", *noise_var, 1e-37, 1e37) : 0;

        const size_t carriers = this->scheme().subcarriers();
        const size_t subblocks = in.size / carriers;
        cfloat* planes = room_for(d_planes, 2 * in.size);
        for (size_t port = 0; port < 2; ++port)
            transpose(in.items<cfloat>(port), subblocks, carriers,
                      planes + port * in.size);
        this->decode({planes, planes + in.size, subblocks}, noise, d_how, report);
    }

    decoder_options d_how;
    std::vector<cfloat> d_planes;
};

} // namespace gr::mrimci
