#include <gnuradio/mrimci/link/link_transmitter.h>
#include <gnuradio/mrimci/transmitter.h>

#include "blocks/ports.h"
#include "blocks/sending.h"

#include <mutex>

namespace gr::mrimci {
namespace {

class transmitter_impl : public transmitter, public burst_block
{
public:
    transmitter_impl(const link_settings& settings, int payload_len, int gap,
                     bool continuous, double backoff_db)
        : gr::block("transmitter", optional_bytes(), streams<cfloat>()), burst_block(gap),
          d_continuous(continuous), d_backoff_db(backoff_db), d_settings(settings),
          d_link(settings, backoff_db)
    {
        d_link.frame_samples(in_range("payload_len", payload_len, 1, 65535));
        accept_payloads(payload_len);
        listen(MRIMCI_KEY("settings"), [this](const pmt::pmt_t& message) {
            set_settings(changed_by(message, current_settings()));
        });
        enlarge_buffers();
    }

    void set_settings(const link_settings& settings) override
    {
        link_transmitter next(settings, d_backoff_db);
        const std::lock_guard lock(d_mutex);
        d_settings = settings;
        std::swap(d_link, next);
    }

    std::map<std::string, uint64_t> statistics() const override
    {
        return {{"frames", d_frames},
                {"bytes", d_bytes},
                {"samples", d_samples},
                {"clipped", d_clipped},
                {"dropped", dropped()}};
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
        const std::lock_guard lock(d_mutex);
        const size_t samples = d_link.frame_samples(in.size);
        const frame_kind kind = kind_in(in.meta);
        const entries timing = timing_in(in.meta);
        const uint32_t sequence = d_numbering.next(in.meta);
        d_clipped += d_link.write(in.items<uint8_t>(), in.size, sequence,
                                  queue_burst(samples, timing), kind);
        d_bytes += in.size;
        d_samples += samples;
        ++d_frames;
    }

    const bool d_continuous;
    const double d_backoff_db;
    mutable std::mutex d_mutex;
    link_settings d_settings;
    link_transmitter d_link;
    frame_numbering d_numbering;
    std::atomic<uint64_t> d_frames{0}, d_bytes{0}, d_samples{0}, d_clipped{0};
};

} // namespace

transmitter::sptr transmitter::make(const link_settings& settings, int payload_len,
                                    int gap, bool continuous, double backoff_db)
{
    return gnuradio::make_block_sptr<transmitter_impl>(settings, payload_len, gap,
                                                       continuous, backoff_db);
}

} // namespace gr::mrimci
