// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/level_meter.h"
#include "blocks/common/overflow_counter.h"
#include "blocks/radio/device_base.h"

#include <boost/thread/thread.hpp>

namespace gr::mrimci {
namespace {

class radio_source_impl : public device_base
{
public:
    radio_source_impl(const gr::block_sptr& device, double link_rate,
                      const device_traits& traits)
        : gr::block("radio_source", device->input_signature(),
                    device->output_signature()),
          device_base(device, link_rate, traits, false),
          d_raw(d_device.channels(), std::vector<gr_complex>(hosted_block::max_items)),
          d_meters(d_device.channels()), d_levels(level_meter().take())
    {
        message_port_register_in(MRIMCI_KEY("stats"));
        set_msg_handler(MRIMCI_KEY("stats"), [this](const pmt::pmt_t& stats) {
            count_frames(entries(stats));
        });
    }

    bool start() override
    {
        d_overflows.restart();
        d_stamped = false;
        start_device();
        return true;
    }

    bool stop() override
    {
        if (d_device)
            attempt("failed to stop", [this] { d_device->stop(); });
        publish_status();
        d_running = false;
        return true;
    }

    int general_work(int noutput_items, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        if (!d_converter)
            return gather(outputs, noutput_items);
        while (d_delivered == d_converter->size()) {
            gr_vector_void_star raw;
            for (auto& channel : d_raw)
                raw.push_back(channel.data());
            const size_t count = receive(raw, hosted_block::max_items, 0);
            if (count == 0)
                return end_work();
            d_converter->convert({raw.begin(), raw.end()}, count, false);
            d_delivered = 0;
        }
        const size_t count =
            std::min<size_t>(noutput_items, d_converter->size() - d_delivered);
        for (size_t channel = 0; channel < outputs.size(); ++channel)
            std::copy_n(d_converter->output(channel) + d_delivered, count,
                        static_cast<gr_complex*>(outputs[channel]));
        d_delivered += count;
        return static_cast<int>(count);
    }

    void poll() override
    {
        {
            const std::lock_guard lock(d_mutex);
            d_levels = take_loudest(d_meters);
        }
        device_base::poll();
    }

    std::map<std::string, double> statistics() override
    {
        const std::lock_guard lock(d_mutex);
        auto values = d_levels;
        const bool counted = d_traits.reports_overflows && !d_untagged;
        values["overflows"] = counted ? static_cast<double>(d_overflows.overflows) : NAN;
        values["samples_lost"] = counted && d_traits.has_sample_clock
                                     ? static_cast<double>(d_overflows.samples_lost)
                                     : NAN;
        values["frames_heard"] = d_frames_heard;
        return values;
    }

    void set_retuning(bool retuning) override
    {
        d_retune = retuning ? retune::under_way : retune::done;
    }

private:
    //! A retune is `done` until a whole read has followed it, and brought any tags.
    enum class retune { none, under_way, done };

    void count_frames(const entries& stats)
    {
        double sum = 0;
        for (const char* key :
             {"frames_ok", "frames_bad", "frames_other", "headers_failed"})
            if (const pmt::pmt_t count = stats.find(pmt::intern(key));
                count && pmt::is_integer(count))
                sum += pmt::to_double(count);
        d_frames_heard = sum;
    }

    //! Waking the next block for each packet would cost more than its work, at high
    //! rates.
    int gather(gr_vector_void_star buffers, size_t room)
    {
        constexpr double longest = 0.0002;
        size_t total = 0;
        const double began = host_time();
        do {
            const size_t count = receive(buffers, room - total, total);
            total += count;
            for (void*& buffer : buffers)
                buffer = static_cast<gr_complex*>(buffer) + count;
        } while (!d_failed && total < room && host_time() < began + longest);
        return total > 0 ? static_cast<int>(total) : end_work();
    }

    //! Returns 0 only if the device has failed.
    //! \param ahead how many items of output come before these
    size_t receive(gr_vector_void_star& buffers, size_t room, size_t ahead)
    {
        size_t count = 0;
        retune before = d_retune;
        for (const double began = host_time(); !d_failed;) {
            attempt("was lost", [&] { count = d_device.read(buffers, room, d_tags); });
            if (count > 0)
                break;
            if (host_time() - began > timeout)
                fail("stopped delivering samples");
            boost::this_thread::interruption_point();
            sleep_for(0.001);
        }
        const std::lock_guard lock(d_mutex);
        for (size_t channel = 0; channel < buffers.size(); ++channel) {
            auto* samples = static_cast<gr_complex*>(buffers[channel]);
            d_meters[channel].add(samples, count);
            if (d_shifter)
                d_shifter->shift(channel, samples, count);
        }
        if (!d_tags.empty())
            pass_tags(nitems_written(0) + ahead, d_retune != retune::none);
        if (before == retune::done &&
            d_retune.compare_exchange_strong(before, retune::none))
            d_frequency = NAN;
        // Older Soapy blocks have no tags, and so no way to tell of an overflow.
        d_untagged = count > 0 ? !d_stamped : d_untagged;
        d_received += count;
        return count;
    }

    static bool is_time_tag(const gr::tag_t& tag)
    {
        return tag.key == MRIMCI_KEY("rx_time");
    }

    double frequency() const
    {
        for (const gr::tag_t& tag : d_tags)
            if (tag.key == MRIMCI_KEY("rx_freq"))
                return pmt::to_double(tag.value);
        return 0;
    }

    void drop_time_tags()
    {
        d_tags.erase(std::remove_if(d_tags.begin(), d_tags.end(), is_time_tag),
                     d_tags.end());
    }

    void pass_tags(uint64_t item, bool retuned)
    {
        if (!d_traits.has_sample_clock)
            drop_time_tags();
        for (gr::tag_t& tag : d_tags)
            tag.offset = d_received;
        const uint64_t before = d_overflows.overflows;
        d_overflows.read(d_tags);
        // Without a clock, SoapySDR's block marks an overflow by repeating its tags.
        const bool timed = std::any_of(d_tags.begin(), d_tags.end(), is_time_tag);
        const bool repeated =
            d_stamped && (std::isnan(d_frequency) || frequency() == d_frequency);
        d_overflows.overflows += !timed && repeated && !retuned ? 1 : 0;
        d_frequency = frequency();
        // After resampling, a retune's time would be a sample or two off: a false jump.
        if (d_converter && d_stamped && d_overflows.overflows == before)
            drop_time_tags();
        d_stamped = true;
        for (const gr::tag_t& tag : d_tags)
            for (size_t channel = 0; channel < d_device.channels(); ++channel)
                add_item_tag(channel, item, tag.key, value_for_link(tag));
    }

    pmt::pmt_t value_for_link(const gr::tag_t& tag) const
    {
        if (tag.key == MRIMCI_KEY("rx_rate") && d_converter)
            return pmt::from_double(d_link_rate);
        if (tag.key == MRIMCI_KEY("rx_freq"))
            return pmt::from_double(pmt::to_double(tag.value) - d_traits.shift);
        return tag.value;
    }

    std::vector<std::vector<gr_complex>> d_raw;
    size_t d_delivered = 0; //!< of the converter's output
    uint64_t d_received = 0;
    std::vector<gr::tag_t> d_tags;
    bool d_stamped = false, d_untagged = false;
    double d_frequency = NAN; //!< of the last tags; NaN if it was set since
    std::atomic<retune> d_retune{retune::none};

    std::atomic<double> d_frames_heard{NAN};
    std::mutex d_mutex;
    std::vector<level_meter> d_meters;
    std::map<std::string, double> d_levels;
    overflow_counter d_overflows;
};

} // namespace

device_block::sptr device_block::make_source(const gr::block_sptr& device,
                                             double link_rate,
                                             const device_traits& traits)
{
    return gnuradio::make_block_sptr<radio_source_impl>(device, link_rate, traits);
}

} // namespace gr::mrimci
