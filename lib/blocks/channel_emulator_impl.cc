// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_emulator_impl.h"

#include "blocks/common/guarded_block.h"
#include "blocks/common/messages.h"
#include "blocks/common/output_pacer.h"
#include "blocks/common/ports.h"
#include "support/antennas.h"
#include "support/errors.h"

#include <mutex>

namespace gr::mrimci {
namespace {

class channel_emulator_impl : public channel_emulator, public guarded_block
{
public:
    channel_emulator_impl(link_emulator emulator, channel_file_reader read)
        : gr::block("channel_emulator",
                    streams<cfloat>(static_cast<int>(emulator.ports())),
                    streams<cfloat>(static_cast<int>(emulator.antennas()))),
          d_emulator(std::move(emulator)), d_read(std::move(read))
    {
        // GNU Radio's own policy would repeat a burst's tags once for each port.
        set_tag_propagation_policy(TPP_DONT);
        // Before a radio, this buffer is all that rides out a busy moment.
        d_min_output_buffer.assign(d_emulator.antennas(), large_buffer);
        listen(MRIMCI_KEY("command"),
               [this](const pmt::pmt_t& message) { obey(message); });
    }

    bool start() override
    {
        d_pacer.start(*this);
        return gr::block::start();
    }

    void set_channel(const std::string& channel) override
    {
        channel_spec spec = d_emulator.resolve(channel, d_read);
        const std::lock_guard lock(d_mutex);
        d_emulator.set_channel(std::move(spec));
    }

    void set_snr_db(double snr_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_emulator.set_snr_db(snr_db);
    }

    int antennas() const override { return static_cast<int>(d_emulator.antennas()); }

    std::map<std::string, double> statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return {{"clipped", static_cast<double>(d_emulator.clipped())},
                {"gain_db", 2 * to_db(d_emulator.gain())}};
    }

    int general_work(int count, gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        count = std::min(count, *std::min_element(available.begin(), available.end()));
        count = static_cast<int>(std::min<size_t>(count, d_pacer.wait_for_room(*this)));
        gather_tags(inputs.size(), count);
        const std::lock_guard lock(d_mutex);
        size_t done = 0;
        for (const gr::tag_t& tag : d_tags) {
            const size_t item = tag.offset - nitems_read(0);
            process(inputs, outputs, std::exchange(done, item), item);
            guarded([&] { follow(tag); });
            for (size_t antenna = 0; antenna < outputs.size(); ++antenna)
                add_item_tag(antenna, nitems_written(antenna) + item, tag.key, tag.value,
                             tag.srcid);
        }
        process(inputs, outputs, done, count);
        warn_of_clipping();
        consume_each(count);
        return count;
    }

private:
    void obey(const pmt::pmt_t& message)
    {
        const entries dict = entries_of_command(message, MRIMCI_KEY("channel"));
        const auto channel = dict.word(MRIMCI_KEY("channel"));
        const auto snr_db = dict.real(MRIMCI_KEY("snr_db"));
        if (dict.pairs().empty() ||
            dict.pairs().size() != (channel ? 1U : 0U) + (snr_db ? 1U : 0U))
            reject(shown(pmt::write_string(message)),
                   " is no command; allowed: a channel ",
                   "string, or a dictionary with the keys channel and snr_db");
        if (channel)
            set_channel(*channel);
        if (snr_db)
            set_snr_db(*snr_db);
    }

    //! In order. A tag that an earlier port has too is taken once.
    void gather_tags(size_t ports, int count)
    {
        get_tags_in_window(d_tags, 0, 0, count);
        for (size_t port = 1; port < ports; ++port) {
            get_tags_in_window(d_port_tags, port, 0, count);
            for (const gr::tag_t& tag : d_port_tags)
                if (std::none_of(
                        d_tags.begin(), d_tags.end(), [&](const gr::tag_t& other) {
                            return other.offset == tag.offset && other.key == tag.key &&
                                   pmt::equal(other.value, tag.value);
                        }))
                    d_tags.push_back(tag);
        }
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
    }

    void follow(const gr::tag_t& tag)
    {
        entries value;
        value.add(tag.key, tag.value);
        if (tag.key == MRIMCI_KEY("tx_sob"))
            d_emulator.begin_burst();
        if (const auto snr_db = value.real(MRIMCI_KEY("snr_db")))
            d_emulator.set_snr_db(*snr_db);
        if (const auto backoff_db = value.real(MRIMCI_KEY("backoff_db")))
            d_emulator.set_backoff_db(*backoff_db);
    }

    void process(const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs, size_t first, size_t end)
    {
        std::array<const cfloat*, max_ports> in{};
        std::array<cfloat*, max_antennas> out{};
        for (size_t port = 0; port < inputs.size(); ++port)
            in.at(port) = static_cast<const cfloat*>(inputs[port]) + first;
        for (size_t antenna = 0; antenna < outputs.size(); ++antenna)
            out.at(antenna) = static_cast<cfloat*>(outputs[antenna]) + first;
        d_emulator.process(in.data(), end - first, out.data());
    }

    //! A rare peak harms nothing, so it warns at 100 values, then at ten times as many.
    void warn_of_clipping()
    {
        if (d_emulator.clipped() < d_next_warning)
            return;
        d_next_warning = 10 * d_emulator.clipped();
        d_logger->warn("{} values were clipped at full scale; check that backoff_db is "
                       "the transmitter's",
                       d_emulator.clipped());
    }

    mutable std::mutex d_mutex;
    link_emulator d_emulator;
    const channel_file_reader d_read;
    std::vector<gr::tag_t> d_tags, d_port_tags;
    output_pacer d_pacer;
    uint64_t d_next_warning = 100;
};

} // namespace

channel_emulator::sptr make_channel_emulator(const std::string& channel, double snr_db,
                                             const emulator_options& options,
                                             const channel_file_reader& read)
{
    return gnuradio::make_block_sptr<channel_emulator_impl>(
        link_emulator(channel, snr_db, options, read), read);
}

channel_emulator::sptr channel_emulator::make(const std::string& channel, double snr_db,
                                              const link_settings& settings,
                                              double samp_rate, double backoff_db,
                                              int64_t seed, bool fit_radio,
                                              int oversample)
{
    return make_channel_emulator(channel, snr_db,
                                 {settings, samp_rate, backoff_db,
                                  static_cast<uint64_t>(seed), fit_radio, oversample},
                                 {});
}

} // namespace gr::mrimci
