// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/receiver.h>
#include <gnuradio/mrimci/two_way_station.h>

#include "blocks/common/guarded_block.h"
#include "blocks/common/host_clock.h"
#include "blocks/common/messages.h"
#include "blocks/common/ports.h"
#include "blocks/common/scheduler_internals.h"
#include "link/two_way/arq_station.h"

#include <mutex>
#include <random>

namespace gr::mrimci {
namespace {

//! The station without its receiver: reports and packets in, samples out.
class arq_sender_block : public guarded_block
{
public:
    arq_sender_block(const std::vector<link_settings>& ladder, double sample_rate,
                     const arq_options& options, bool continuous, double backoff_db,
                     const waveform_options& waveform)
        : gr::block("two_way_sender", no_streams(), streams<gr_complex>()),
          d_sample_rate(sample_rate * waveform.oversample), d_continuous(continuous),
          d_station(
              ladder, sample_rate, options,
              {publisher(MRIMCI_KEY("received")), publisher(MRIMCI_KEY("given_up"))},
              backoff_db, waveform)
    {
        // The longest usual frame fits, so that the radio gets it in one piece.
        d_min_output_buffer.assign(1, long{waveform.oversample} << 17);
        message_port_register_out(MRIMCI_KEY("stats"));
        listen(MRIMCI_KEY("send"), [this](const pmt::pmt_t& pdu) {
            check_pdu(pdu);
            const std::lock_guard lock(d_mutex);
            d_station.protocol().send(pmt::u8vector_elements(pmt::cdr(pdu)), host_time());
        });
        listen(MRIMCI_KEY("frames"), [this](const pmt::pmt_t& pdu) {
            const frame_report report = report_from_pdu(pdu);
            const std::lock_guard lock(d_mutex);
            d_station.receive(report, host_time());
        });
    }

    const std::vector<ladder_rung>& ladder() const { return d_station.ladder(); }

    std::map<std::string, double> statistics() const
    {
        const std::lock_guard lock(d_mutex);
        auto values = d_station.statistics(host_time());
        values["dropped"] = static_cast<double>(dropped());
        return values;
    }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        // The scheduler lets a source that gives nothing sleep for 250 ms, unless a
        // message has come. So all other waiting is done here.
        publish_statistics();
        while (d_sent == d_samples.size()) {
            const double due = prepare_samples();
            if (d_sent == d_samples.size() &&
                wait_for_input(*this, std::min(due, d_statistics_due) - host_time()))
                return 0;
            publish_statistics();
        }
        const size_t count = std::min<size_t>(room, d_samples.size() - d_sent);
        std::copy_n(&d_samples[d_sent], count, static_cast<gr_complex*>(outputs[0]));
        if (!d_continuous)
            tag_burst(count);
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    //! Samples are made this long before their time. Whatever is made cannot be
    //! overtaken by an ACK or a repeat, so the queues after this block stay short.
    static constexpr double lead_seconds = 0.003;
    static constexpr double filler_seconds = 0.001, statistics_seconds = 0.1;

    send_window::packet_callback publisher(const pmt::pmt_t& port)
    {
        message_port_register_out(port);
        return [this, port](const byte_string& packet) {
            message_port_pub(port, pmt::cons(pmt::make_dict(),
                                             pmt::init_u8vector(packet.size(), packet)));
        };
    }

    //! Makes the next frame or filler. Returns when to try again if there is none yet.
    double prepare_samples()
    {
        const double now = host_time();
        if (now < d_free_at - lead_seconds)
            return d_free_at - lead_seconds;
        if (is_backed_up())
            return now + filler_seconds;
        const std::lock_guard lock(d_mutex);
        d_station.write_next_frame(now, d_samples);
        d_sent = 0;
        if (d_samples.empty() && d_continuous)
            d_samples.resize(1 + static_cast<size_t>(filler_seconds * d_sample_rate));
        d_free_at = std::max(d_free_at, now) +
                    static_cast<double>(d_samples.size()) / d_sample_rate;
        return d_station.protocol().next_due(now);
    }

    //! Whether the radio takes samples more slowly than our clock makes them.
    bool is_backed_up()
    {
        // A filter after us may hold this many back for good.
        constexpr double held_back = 8192;
        const uint64_t written = nitems_written(0);
        const uint64_t taken = std::min(written, output_view(*this).items_taken());
        return static_cast<double>(written - taken) >
               std::max(held_back, 2 * lead_seconds * d_sample_rate);
    }

    void tag_burst(size_t count)
    {
        const uint64_t first = nitems_written(0);
        if (d_sent == 0) {
            add_item_tag(0, first, length_key(),
                         pmt::from_long(static_cast<long>(d_samples.size())));
            add_item_tag(0, first, MRIMCI_KEY("tx_sob"), pmt::PMT_T);
        }
        if (d_sent + count == d_samples.size())
            add_item_tag(0, first + count - 1, MRIMCI_KEY("tx_eob"), pmt::PMT_T);
    }

    void publish_statistics()
    {
        const double now = host_time();
        if (now < d_statistics_due)
            return;
        d_statistics_due = now + statistics_seconds;
        if (!has_listeners(MRIMCI_KEY("stats")))
            return;
        auto values = statistics();
        values["time"] = now;
        const ladder_rung& rung = ladder()[static_cast<size_t>(values["rung"])];
        pmt::pmt_t message = to_dict(values);
        message = pmt::acons(MRIMCI_KEY("scheme"), pmt::intern(rung.scheme), message);
        message = pmt::acons(MRIMCI_KEY("code"), pmt::intern(rung.code), message);
        message_port_pub(MRIMCI_KEY("stats"), message);
    }

    const double d_sample_rate; //!< of the output
    const bool d_continuous;
    mutable std::mutex d_mutex;
    arq_station d_station;
    std::vector<gr_complex> d_samples; //!< of one frame, or of filler
    size_t d_sent = 0;
    double d_free_at = 0; //!< when all that was made will have left
    double d_statistics_due = 0;
};

class two_way_station_impl : public two_way_station
{
public:
    two_way_station_impl(std::shared_ptr<arq_sender_block> sender,
                         receiver::sptr listener)
        : gr::hier_block2("two_way_station", streams<gr_complex>(),
                          streams<gr_complex>()),
          d_sender(std::move(sender)), d_receiver(std::move(listener))
    {
        connect(self(), 0, d_receiver, 0);
        connect(d_sender, 0, self(), 0);
        msg_connect(d_receiver, "frames", d_sender, "frames");
        message_port_register_hier_in(MRIMCI_KEY("send"));
        msg_connect(self(), "send", d_sender, "send");
        const auto pass_out = [this](const gr::basic_block_sptr& block,
                                     const char* port) {
            message_port_register_hier_out(pmt::intern(port));
            msg_connect(block, port, self(), port);
        };
        for (const char* port : {"received", "given_up", "stats"})
            pass_out(d_sender, port);
        pass_out(d_receiver, "frames");
        message_port_register_hier_out(MRIMCI_KEY("receiver_stats"));
        msg_connect(d_receiver, "stats", self(), "receiver_stats");
    }

    std::map<std::string, double> statistics() const override
    {
        return d_sender->statistics();
    }

private:
    const std::shared_ptr<arq_sender_block> d_sender;
    const receiver::sptr d_receiver;
};

} // namespace

two_way_station::sptr two_way_station::make(int address, int peer, double samp_rate,
                                            const std::vector<link_settings>& ladder,
                                            double max_delay, double timeout,
                                            bool continuous, double backoff_db,
                                            const std::string& detector, int iterations,
                                            double max_offset, int threads,
                                            const waveform_options& waveform)
{
    std::random_device entropy;
    const uint64_t seed = uint64_t{entropy()} << 32 | entropy();
    const auto sender = gnuradio::make_block_sptr<arq_sender_block>(
        ladder, samp_rate, arq_options{address, peer, max_delay, timeout, seed},
        continuous, backoff_db, waveform);
    return gnuradio::make_block_sptr<two_way_station_impl>(
        sender, receiver::make(settings_of(sender->ladder()), detector, iterations,
                               max_offset, threads));
}

} // namespace gr::mrimci
