// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/receiver.h>

#include "blocks/common/overflow_counter.h"
#include "blocks/common/ports.h"
#include "blocks/common/receiving.h"
#include "link/measurement/frame_counter.h"
#include "support/antennas.h"

#include <chrono>
#include <mutex>

namespace gr::mrimci {
namespace {

class receiver_impl : public receiver, public delivering_block<queued_block>
{
public:
    receiver_impl(const std::vector<link_settings>& settings,
                  const receiver_options& options, bool keep_bad)
        : gr::block("receiver",
                    streams<gr_complex>(
                        in_range("antennas", options.antennas, 1, max_antennas)),
                    optional_bytes()),
          d_link(
              settings, [this](const frame_report& report) { deliver(report); }, options),
          d_first(settings.front())
    {
        set_keep_bad(keep_bad);
        enlarge_input_buffer();
        message_port_register_out(MRIMCI_KEY("stats"));
        listen(MRIMCI_KEY("settings"), [this](const pmt::pmt_t& message) {
            set_settings({changed_by(message, first_settings())});
        });
    }

    void set_settings(const std::vector<link_settings>& settings) override
    {
        const std::lock_guard lock(d_link_mutex);
        d_link.set_settings(settings);
        d_first = settings.front();
    }

    std::map<std::string, uint64_t> statistics() const override
    {
        const std::lock_guard lock(d_totals_mutex);
        auto values = by_name(d_totals);
        values.insert({{"overflows", d_overflows.overflows},
                       {"samples_lost", d_overflows.samples_lost},
                       {"dropped", dropped()}});
        return values;
    }

private:
    link_settings first_settings() const
    {
        const std::lock_guard lock(d_link_mutex);
        return d_first;
    }

    size_t take(const gr_vector_const_void_star& inputs, size_t count,
                uint64_t offset) override
    {
        get_tags_in_range(d_tags, 0, offset, offset + count);
        std::array<const gr_complex*, max_antennas> antennas{};
        for (size_t port = 0; port < inputs.size(); ++port)
            antennas[port] = static_cast<const gr_complex*>(inputs[port]);
        run([&] {
            d_link.set_details(reports().wants_raw_bits(), reports().wants_channel());
            d_link.push_antennas(antennas.data(), count);
        });
        reports().publish(input_progress{antennas.data(), inputs.size(), count, d_totals,
                                         d_overflows.samples_lost});
        return count;
    }

    void pause() override
    {
        run([this] { d_link.wait(); });
    }
    void finish() override
    {
        d_stats_due = {};
        run([this] { d_link.flush(); });
    }

    void count_overflows()
    {
        const std::lock_guard lock(d_totals_mutex);
        const uint64_t before = d_overflows.samples_lost;
        d_overflows.read(d_tags);
        d_tags.clear();
        d_link.add_missed_samples(d_overflows.samples_lost - before);
    }

    //! The totals have their own lock, so that reading them never waits for decoding.
    template <class Step>
    void run(Step step)
    {
        {
            const std::lock_guard lock(d_link_mutex);
            count_overflows();
            step();
            const std::lock_guard totals_lock(d_totals_mutex);
            d_totals = d_link.statistics();
        }
        const auto now = std::chrono::steady_clock::now();
        if (now >= d_stats_due && has_listeners(MRIMCI_KEY("stats"))) {
            d_stats_due = now + std::chrono::milliseconds(100);
            message_port_pub(MRIMCI_KEY("stats"), to_dict(statistics()));
        }
    }

    mutable std::mutex d_link_mutex, d_totals_mutex;
    link_receiver d_link;
    link_settings d_first;
    link_statistics d_totals;
    overflow_counter d_overflows;
    std::vector<gr::tag_t> d_tags;
    std::chrono::steady_clock::time_point d_stats_due;
};

} // namespace

receiver::sptr receiver::make(const std::vector<link_settings>& settings,
                              const std::string& detector, int iterations,
                              double max_offset, int threads, int antennas, bool keep_bad,
                              const subblock_detector& own_detector)
{
    return gnuradio::make_block_sptr<receiver_impl>(
        settings,
        receiver_options{detector, iterations, max_offset, threads, antennas,
                         ending_on_error(own_detector)},
        keep_bad);
}

} // namespace gr::mrimci
