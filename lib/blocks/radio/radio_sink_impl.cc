// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/time_tags.h"
#include "blocks/radio/device_base.h"
#include "blocks/radio/send_queue.h"
#include "blocks/radio/send_reports.h"

#include <boost/thread/thread.hpp>

namespace gr::mrimci {
namespace {

class radio_sink_impl : public device_base
{
public:
    radio_sink_impl(const gr::block_sptr& device, double link_rate,
                    const device_traits& traits)
        : gr::block("radio_sink", device->input_signature(), device->output_signature()),
          device_base(device, link_rate, traits, true), d_timed(traits.timed),
          d_aligns(traits.timed && d_device.channels() > 1),
          d_conditioned(d_device.channels()), d_queue(traits, link_rate)
    {
    }

    bool start() override
    {
        start_device();
        follow_clock();
        d_stream = idle;
        d_ending = false;
        d_refused_since.reset();
        d_taken_at = device_time();
        // GNU Radio's Soapy sink notes the size of the driver's buffers there.
        const int buffer = d_timed || d_failed ? 1 : d_device->max_noutput_items();
        d_queue.restart(std::max(buffer, 1), d_taken_at);
        // Neither count goes on from a run that failed.
        d_consumed = static_cast<uint64_t>(d_sent);
        d_bursts_ended = bursts_confirmed();
        return true;
    }

    bool stop() override
    {
        // An interruption is not an error, and must not leave a destructor.
        const boost::this_thread::disable_interruption uninterrupted;
        d_hurried = std::uncaught_exceptions() > 0;
        if (d_timed)
            stop_timed_device();
        else if (d_device)
            stop_buffered_device();
        publish_status();
        d_running = false;
        return true;
    }

    int general_work(int, gr_vector_int& ninput_items, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        if (d_failed || (d_ending && d_stream == idle))
            return end_work();
        follow_clock();
        const size_t offered =
            *std::min_element(ninput_items.begin(), ninput_items.end());
        piece next = cut_piece(offered);
        if (d_ending && d_stream == continuous) {
            next.count = samples_before_next_frame(inputs, next.count);
            if (next.count == 0)
                return end_work();
        }
        const bool last_burst = !d_timed && next.ends_burst && next.count == offered;
        if (last_burst && !await_next_burst(next))
            return 0;
        if (!d_aligns && d_stream != in_burst && next.tags.empty() &&
            is_silent(inputs[0], offered))
            pace_filler(next);
        else
            d_reports.note_signal();
        if (send(inputs, next)) {
            d_consumed += next.count;
            d_queue.mark(d_consumed);
            consume_each(static_cast<int>(next.count));
            if (last_burst && next.ends_burst)
                write_zeros(d_queue.padding());
            d_sent = d_queue.inputs_sent(d_taken_at);
        }
        return d_failed ? end_work() : 0;
    }

    std::map<std::string, double> statistics() override
    {
        const send_reports counts = reports();
        const auto reported = [this](uint64_t count) {
            return d_timed ? static_cast<double>(count) : NAN;
        };
        return {{"samples_sent", d_sent.load()},
                {"samples_clipped", d_clipped.load()},
                {"underruns", reported(counts.underruns)},
                {"packets_dropped", reported(counts.packets_dropped)},
                {"packets_late", reported(counts.packets_late)},
                {"times_ignored", d_times_ignored.load()}};
    }

    void end_between_frames() override { d_ending = true; }
    void set_clock_offset(double seconds) override { d_new_offset = seconds; }

private:
    //! Samples with tags on the first alone, and perhaps the end of a burst on the last.
    struct piece {
        size_t count;
        std::vector<gr::tag_t> tags;
        bool ends_burst = false;
    };

    double device_time() const { return host_time() + d_offset; }

    void follow_clock()
    {
        // More than this is no drift: someone has set the device's time.
        constexpr double jump = 0.01;
        const double change = d_new_offset - d_offset;
        d_offset += change;
        if (std::abs(change) > jump) {
            d_queue.empty_at += change;
            d_taken_at += change;
        }
    }

    piece cut_piece(size_t offered)
    {
        const uint64_t first = nitems_read(0);
        piece next{std::min(offered, hosted_block::max_items), {}};
        get_tags_in_range(d_tags, 0, first, first + next.count);
        for (const gr::tag_t& tag : d_tags) {
            const size_t at = tag.offset - first;
            if (at >= next.count)
                break;
            if (tag.key == MRIMCI_KEY("tx_eob")) {
                next.count = at + 1;
                next.ends_burst = true;
            } else if (at > 0) {
                next.count = at;
            } else if (tag.key != length_key()) {
                next.tags.push_back(tag);
            }
        }
        return next;
    }

    //! A continuous stream has no tags, but each frame ends in zeros on all channels.
    size_t samples_before_next_frame(const gr_vector_const_void_star& inputs,
                                     size_t count)
    {
        constexpr size_t shortest_tail = 32;
        for (size_t i = 0; i < count; ++i) {
            const bool zero =
                std::all_of(inputs.begin(), inputs.end(), [i](const void* in) {
                    return static_cast<const gr_complex*>(in)[i] == gr_complex();
                });
            if (!zero && d_zeros_in_a_row >= shortest_tail)
                return i;
            d_zeros_in_a_row = zero ? d_zeros_in_a_row + 1 : 0;
        }
        return count;
    }

    static bool is_silent(const void* input, size_t count)
    {
        const auto* first = static_cast<const gr_complex*>(input);
        return std::all_of(first, first + count,
                           [](gr_complex value) { return value == gr_complex(); });
    }

    /*!
     * A burst in a part-filled buffer needs zeros to push it out, and they would delay
     * the next. So while the device has other samples, leave the burst's last one in the
     * input, for which the scheduler keeps calling. Returns whether any are left to send.
     */
    bool await_next_burst(piece& burst)
    {
        constexpr double reserve_seconds = 0.02;
        if (d_queue.empty_at < device_time() + reserve_seconds)
            return true;
        burst.ends_burst = false;
        if (--burst.count == 0)
            sleep_for(0.001);
        return burst.count > 0;
    }

    //! The next frame must wait for every zero in the device's queue, so keep them few.
    void pace_filler(piece& zeros)
    {
        constexpr double piece_seconds = 0.001;
        const double queued_seconds = d_timed ? 0.003 : 0.05;
        zeros.count =
            std::min(zeros.count, static_cast<size_t>(piece_seconds * d_link_rate) + 1);
        sleep_for(std::min(d_queue.empty_at - device_time() - queued_seconds, 0.1));
        // A host that wakes late now loses only zeros.
        if (d_stream == continuous && device_time() > d_queue.empty_at)
            d_reports.excuse_underrun();
    }

    //! Returns whether the device took all of it.
    bool send(gr_vector_const_void_star inputs, piece& next)
    {
        begin_piece(next);
        size_t count = next.count;
        if (d_converter) {
            d_converter->convert(inputs, count, next.ends_burst);
            count = d_converter->size();
            for (size_t channel = 0; channel < inputs.size(); ++channel)
                inputs[channel] = d_converter->output(channel);
        }
        condition(inputs, count);
        if (next.ends_burst) {
            d_device.tag(count - 1, MRIMCI_KEY("tx_eob"), pmt::PMT_T);
            d_stream = idle;
            ++d_bursts_ended;
        }
        return write(inputs, count);
    }

    //! Points the inputs to copies that are shifted for the LO and fit the converter.
    void condition(gr_vector_const_void_star& inputs, size_t count)
    {
        // Drivers cast to integers without saturating, and 12 bits overflow at 1 itself.
        const float limit = d_timed ? 1 : 2047.0F / 2048;
        for (size_t channel = 0; channel < inputs.size(); ++channel) {
            std::vector<gr_complex>& copy = d_conditioned[channel];
            const auto* first = static_cast<const gr_complex*>(inputs[channel]);
            copy.assign(first, first + count);
            if (d_shifter)
                d_shifter->shift(channel, copy.data(), count);
            auto* parts = reinterpret_cast<float*>(copy.data());
            uint32_t clipped = 0;
            for (size_t i = 0; i < 2 * count; i += 2)
                clipped += std::max(std::abs(parts[i]), std::abs(parts[i + 1])) > 1;
            d_clipped += clipped;
            for (size_t i = 0; i < 2 * count; ++i)
                parts[i] = std::min(limit, std::max(-limit, parts[i]));
            inputs[channel] = copy.data();
        }
    }

    void begin_piece(piece& next)
    {
        bool has_time = false;
        for (const gr::tag_t& tag : next.tags) {
            d_device.tag(0, tag.key, tag.value);
            if (tag.key == MRIMCI_KEY("tx_sob")) {
                d_stream = in_burst;
            } else if (tag.key == MRIMCI_KEY("tx_time") && !d_timed) {
                ++d_times_ignored;
            } else if (tag.key == MRIMCI_KEY("tx_time") && is_time(tag.value)) {
                has_time = true;
                d_queue.empty_at = std::max(d_queue.empty_at, seconds_of(tag.value));
            }
        }
        const bool starts = d_stream == idle || has_tag(next, MRIMCI_KEY("tx_sob"));
        if (d_stream == idle) {
            d_device.tag(0, MRIMCI_KEY("tx_sob"), pmt::PMT_T);
            d_stream = continuous;
        }
        if (d_aligns && starts && !has_time)
            start_together();
        else if (d_aligns && d_stream == continuous && fell_behind())
            next.ends_burst = true;
    }

    static bool has_tag(const piece& next, const pmt::pmt_t& key)
    {
        return std::any_of(next.tags.begin(), next.tags.end(),
                           [&](const gr::tag_t& tag) { return tag.key == key; });
    }

    //! Several channels start together only at a stated time.
    void start_together()
    {
        // The pause lets the last burst end; the lead covers the way to the device.
        constexpr double pause_samples = 32, min_lead = 0.005, lead = 0.05;
        d_queue.empty_at += pause_samples / d_traits.rate;
        if (d_queue.empty_at < device_time() + std::min(min_lead, queue_seconds() / 2))
            d_queue.empty_at = device_time() + lead;
        const double whole = std::floor(d_queue.empty_at);
        d_device.tag(0, MRIMCI_KEY("tx_time"),
                     pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(whole)),
                                     pmt::from_double(d_queue.empty_at - whole)));
    }

    //! Of a B2xx, whose queue is the shortest.
    double queue_seconds() const { return 32640 / d_traits.rate; }

    //! Every later packet of a timed stream would then be late too.
    bool fell_behind() const { return device_time() > d_queue.empty_at; }

    bool write(gr_vector_const_void_star& inputs, size_t count)
    {
        while (count > 0 && !d_failed) {
            const double began = device_time();
            // SoapyHackRF repeats samples if a write times out between two buffers.
            const size_t room = d_timed ? count : d_queue.room_in_buffer();
            size_t taken = 0;
            attempt("was lost", [&] {
                taken = d_device.write(inputs,
                                       std::min({count, room, hosted_block::max_items}));
            });
            if (taken > 0) {
                d_queue.add(taken, began);
                d_taken_at = device_time();
                d_refused_since.reset();
                count -= taken;
                for (const void*& input : inputs)
                    input = static_cast<const gr_complex*>(input) + taken;
                continue;
            }
            d_refused_since = d_refused_since.value_or(began);
            if (device_time() > std::max(*d_refused_since, d_queue.empty_at) + timeout)
                fail("stopped taking samples");
            boost::this_thread::interruption_point();
            sleep_for(0.001);
        }
        return count == 0;
    }

    bool write_zeros(size_t count)
    {
        static const std::vector<gr_complex> zeros(hosted_block::max_items);
        for (size_t size = 0; count > 0 && !d_failed; count -= size) {
            size = std::min(count, zeros.size());
            gr_vector_const_void_star inputs(d_device.channels(), zeros.data());
            write(inputs, size);
        }
        return !d_failed;
    }

    void stop_timed_device()
    {
        if (!d_failed) {
            // UHD's block ends the burst here.
            attempt("was lost", [this] { d_device->stop(); });
            ++d_bursts_ended;
        }
        if (!d_failed && !d_queue.unused())
            wait_for_confirmation();
        d_sent = d_queue.inputs_sent(d_failed ? d_taken_at : device_time());
    }

    //! Closing its stream cancels whatever has not left.
    void stop_buffered_device()
    {
        const bool flushed = !d_failed && (d_queue.unused() || flush());
        d_sent = flushed ? static_cast<double>(d_consumed)
                         : d_queue.inputs_sent(d_failed ? d_taken_at : device_time());
        attempt("was lost", [this] { d_device->stop(); });
    }

    //! Returns whether every sample has left.
    bool flush()
    {
        const gr_complex zero;
        piece filter_tail{1, {}, true};
        if (d_stream != idle)
            send(gr_vector_const_void_star(d_device.channels(), &zero), filter_tail);
        // A device that has taken all the zeros it can hold has nothing else left.
        if (!write_zeros(d_queue.padding() + d_traits.capacity))
            return false;
        const double sent_by = d_queue.sent_by();
        return d_traits.capacity > 0 ||
               wait_until([&] { return device_time() >= sent_by; }, INFINITY);
    }

    template <class Condition>
    bool wait_until(Condition holds, double deadline)
    {
        // A burst may be timed for next week: who stops the flowgraph does not wait.
        for (const double began = host_time(); !holds(); sleep_for(0.002)) {
            d_hurried = d_hurried || boost::this_thread::interruption_requested();
            if (device_time() > deadline || (d_hurried && host_time() > began + timeout))
                return false;
        }
        return true;
    }

    void wait_for_confirmation()
    {
        const uint64_t before = reports().bursts_left;
        const bool all = wait_until(
            [this] {
                return device_time() >= d_queue.empty_at &&
                       bursts_confirmed() >= d_bursts_ended;
            },
            std::max(d_queue.empty_at, device_time()) + timeout / 2);
        // UHD can merge two bursts, and loses the end of one with a dropped packet.
        if (!all && device_time() >= d_queue.empty_at && reports().bursts_left == before)
            fail("did not confirm that the last samples left");
    }

    send_reports reports() { return d_reports.read(d_device); }

    uint64_t bursts_confirmed()
    {
        const send_reports seen = reports();
        return seen.bursts_left + seen.packets_late;
    }

    const bool d_timed, d_aligns;
    std::vector<std::vector<gr_complex>> d_conditioned;
    std::vector<gr::tag_t> d_tags;
    enum { idle, in_burst, continuous } d_stream = idle;
    uint64_t d_consumed = 0, d_bursts_ended = 0;
    bool d_hurried = false;
    std::atomic<bool> d_ending{false};
    size_t d_zeros_in_a_row = 0; //!< counted only while it is ending

    // By the device's clock.
    double d_offset = 0;
    send_queue d_queue;
    double d_taken_at = 0; //!< when it last took samples
    std::optional<double> d_refused_since;

    std::atomic<double> d_new_offset{0}, d_sent{0};
    std::atomic<uint64_t> d_times_ignored{0}, d_clipped{0};
    send_report_counter d_reports;
};

} // namespace

device_block::sptr device_block::make_sink(const gr::block_sptr& device, double link_rate,
                                           const device_traits& traits)
{
    return gnuradio::make_block_sptr<radio_sink_impl>(device, link_rate, traits);
}

} // namespace gr::mrimci
