// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/link/link_transmitter.h>
#include <gnuradio/mrimci/transmitter.h>

#include "blocks/common/host_clock.h"
#include "blocks/common/ports.h"
#include "blocks/common/send_ledger.h"
#include "blocks/common/sending.h"
#include "modulation/space_time/link_scheme.h"
#include "support/antennas.h"

#include <mutex>

namespace gr::mrimci {
namespace {

int ports_of(const link_settings& settings)
{
    return static_cast<int>(make_link_scheme(settings.scheme, settings.streams).ports);
}

class transmitter_impl : public transmitter, public burst_block
{
public:
    transmitter_impl(const link_settings& settings, int payload_len, int gap,
                     bool continuous, double backoff_db, int lead_in, double max_backlog,
                     const waveform_options& waveform)
        : gr::block("transmitter", optional_bytes(), streams<cfloat>(ports_of(settings))),
          burst_block(gap, lead_in, waveform.oversample), d_continuous(continuous),
          d_backoff_db(backoff_db), d_waveform(waveform), d_settings(settings),
          d_link(settings, backoff_db, waveform)
    {
        d_link.frame_samples(in_range("payload_len", payload_len, 1, 65535));
        const bool limited = in_range("max_backlog", max_backlog, 0, 1e9) > 0;
        accept_payloads(payload_len, limited ? max_backlog : INFINITY);
        listen(MRIMCI_KEY("settings"), [this](const pmt::pmt_t& message) {
            set_settings(changed_by(message, current_settings()));
        });
        // Frames in the buffer can no longer be dropped, and would outlast the limit.
        if (!limited)
            enlarge_buffers();
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        const output_view output(*this);
        if (!output.same_buffer(std::exchange(d_output, output)))
            d_ledger.restart();
        return burst_block::start();
    }

    void set_settings(const link_settings& settings) override
    {
        link_transmitter next(settings, d_backoff_db, d_waveform);
        const std::lock_guard lock(d_mutex);
        if (next.ports() != d_link.ports())
            reject("these settings send on ", next.ports(), " ports, but the block has ",
                   d_link.ports(), "; a change of ports needs a new block");
        d_settings = settings;
        std::swap(d_link, next);
    }

    std::map<std::string, uint64_t> statistics() const override
    {
        return statistics_until(UINT64_MAX);
    }

    std::map<std::string, uint64_t> statistics_until(uint64_t sample) const override
    {
        const std::lock_guard lock(d_mutex);
        const send_totals sent = d_ledger.totals(sample);
        return {{"frames", sent.frames},   {"bytes", sent.bytes},
                {"samples", sent.samples}, {"clipped", sent.clipped},
                {"dropped", dropped()},    {"times_ignored", d_times_ignored}};
    }

    double backlog() const override
    {
        const std::lock_guard lock(d_mutex);
        const double oldest =
            std::min(next_pdu_arrived(), d_ledger.arrival_after(d_output.items_taken()));
        return std::max(0.0, host_time() - oldest);
    }

private:
    bool fills_pauses() const override { return d_continuous; }

    link_settings current_settings() const
    {
        const std::lock_guard lock(d_mutex);
        return d_settings;
    }

    void process(const packet& in) override
    {
        if (in.arrived)
            warn_of_backlog();
        const std::lock_guard lock(d_mutex);
        const size_t samples = d_link.frame_samples(in.size);
        const frame_kind kind = kind_in(in.meta);
        const entries timing = timing_in(in.meta);
        const uint32_t sequence = d_numbering.next(in.meta);
        if (d_continuous && !timing.pairs().empty() && d_times_ignored++ == 0)
            d_logger->warn("tx_time is ignored in continuous mode, and the frame is sent "
                           "at once; use bursts (further ones are only counted)");
        queue_burst(samples, timing);
        if (d_link.papr_db())
            tag_backoff(d_link.backoff_db());
        std::array<cfloat*, max_ports> ports{};
        for (size_t port = 0; port < d_link.ports(); ++port)
            ports.at(port) = queued_frame(port);
        const size_t clipped = d_link.write_ports(in.items<uint8_t>(), in.size, sequence,
                                                  ports.data(), kind);
        d_ledger.add(queued_end() - gap(), in.arrived.value_or(INFINITY),
                     {1, in.size, samples, clipped});
    }

    //! At one second, and again whenever it has doubled.
    void warn_of_backlog()
    {
        const double seconds = backlog();
        if (seconds < first_warning / 10)
            d_next_warning = first_warning;
        if (seconds < d_next_warning)
            return;
        d_next_warning = 2 * seconds;
        d_logger->warn("the backlog is {:.1f} s: the link carries less than is offered; "
                       "send less, or set max_backlog",
                       seconds);
    }

    static constexpr double first_warning = 1;

    const bool d_continuous;
    const double d_backoff_db;
    const waveform_options d_waveform;
    mutable std::mutex d_mutex;
    link_settings d_settings;
    link_transmitter d_link;
    frame_numbering d_numbering;
    send_ledger d_ledger;
    output_view d_output;
    uint64_t d_times_ignored = 0;
    double d_next_warning = first_warning;
};

} // namespace

transmitter::sptr transmitter::make(const link_settings& settings, int payload_len,
                                    int gap, bool continuous, double backoff_db,
                                    int lead_in, double max_backlog,
                                    const waveform_options& waveform)
{
    return gnuradio::make_block_sptr<transmitter_impl>(settings, payload_len, gap,
                                                       continuous, backoff_db, lead_in,
                                                       max_backlog, waveform);
}

} // namespace gr::mrimci
