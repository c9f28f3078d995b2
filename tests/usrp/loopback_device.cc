// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD device for tests, loaded through UHD_MODULE_PATH as type=mrimci_loopback. Its
// B210 follows the master clock of UHD 4.3's b200_io_impl.cpp and ad936x_manager.cpp.

#include "listener.h"
#include "sender.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/dboard_eeprom.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>
#include <uhd/version.hpp>

namespace loopback {
namespace {

using words = std::vector<std::string>;

class tx_stream : public uhd::tx_streamer
{
public:
    tx_stream(const std::shared_ptr<board>& radio, const std::vector<size_t>& ports)
        : d_sender(radio, ports)
    {
    }

    size_t get_num_channels() const override { return d_sender.channels(); }
    size_t get_max_num_samps() const override { return packet_samples; }
#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                            size_t) override
    {
    }
#endif

    size_t send(const buffs_type& buffers, size_t count, const uhd::tx_metadata_t& flags,
                double timeout) override
    {
        send_flags plain{flags.start_of_burst, flags.end_of_burst, {}};
        if (flags.has_time_spec)
            plain.time = flags.time_spec.get_real_secs();
        return d_sender.send(&buffers[0], count, plain, timeout);
    }

    bool recv_async_msg(uhd::async_metadata_t& message, double timeout) override
    {
        using codes = uhd::async_metadata_t;
        constexpr std::array code_of{
            codes::EVENT_CODE_BURST_ACK, codes::EVENT_CODE_UNDERFLOW,
            codes::EVENT_CODE_SEQ_ERROR_IN_BURST, codes::EVENT_CODE_TIME_ERROR};
        const std::optional<event> next = d_sender.next_event(timeout);
        message = {};
        if (next)
            message.event_code = code_of[static_cast<size_t>(*next)];
        return next.has_value();
    }

private:
    sender d_sender;
};

class rx_stream : public uhd::rx_streamer
{
public:
    rx_stream(const std::shared_ptr<board>& radio, const std::vector<size_t>& antennas)
        : d_board(radio), d_listener(radio, antennas)
    {
    }

    size_t get_num_channels() const override { return d_listener.channels(); }
    size_t get_max_num_samps() const override { return packet_samples; }
#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                           size_t) override
    {
    }
#endif

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        if (command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS)
            return d_listener.stop();
        if (command.stream_now && get_num_channels() > 1)
            throw uhd::runtime_error("several channels need a timed start");
        d_listener.start(command.stream_now
                             ? now()
                             : d_board->host_time(command.time_spec.get_real_secs()));
    }

    size_t recv(const buffs_type& buffers, size_t room, uhd::rx_metadata_t& result,
                double timeout, bool) override
    {
        const reception got = d_listener.receive(&buffers[0], room, timeout);
        result.reset();
        result.has_time_spec = got.count > 0;
        result.time_spec = got.time;
        if (got.count == 0)
            result.error_code = got.overflow ? uhd::rx_metadata_t::ERROR_CODE_OVERFLOW
                                             : uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
        return got.count;
    }

private:
    std::shared_ptr<board> d_board;
    listener d_listener;
};

std::map<std::string, std::string> as_map(const uhd::device_addr_t& args)
{
    std::map<std::string, std::string> values;
    for (const std::string& key : args.keys())
        values[key] = args[key];
    return values;
}

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& args)
        : d_board(std::make_shared<board>(as_map(args))),
          d_b200(args.get("model", "b200") == "b200"),
          d_fixed_clock(!d_b200 || args.has_key("master_clock_rate")),
          d_clock(d_b200 ? d_board->number("master_clock_rate", 16e6) : 100e6)
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        add<std::string>("/name", "Loopback");
        add<std::string>(root + "name", "Loopback");
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = "0";
        add(root + "eeprom", eeprom);
        add(root + "tick_rate", d_clock)
            .set_publisher([this] { return d_clock; })
            .add_coerced_subscriber([this](double clock) {
                d_fixed_clock = true;
                change_clock(clock);
            });
        add(root + "link_max_rate", 4 * d_board->number("link_rate", 1e9));
        add(root + "sensors/ref_locked",
            uhd::sensor_value_t("Ref", d_board->has("reference"), "locked", "unlocked"));
        add_time();
        for (const std::string source : {"clock_source", "time_source"}) {
            logged<std::string>(root + source + "/value", source, "internal");
            add(root + source + "/options", words{"internal", "external"});
        }
        add_side("rx", d_board->rx);
        add_side("tx", d_board->tx);
        d_ready = true;
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        return std::make_shared<rx_stream>(d_board, open_stream("rx", args));
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return std::make_shared<tx_stream>(d_board, open_stream("tx", args));
    }
    bool recv_async_msg(uhd::async_metadata_t&, double) override { return false; }

private:
    const std::string root = "/mboards/0/";

    template <class T>
    uhd::property<T>& add(const std::string& path, const T& value)
    {
        return _tree->create<T>(path).set(value);
    }

    template <class T>
    uhd::property<T>& logged(const std::string& path, const std::string& name,
                             const T& value)
    {
        return add(path, value).add_coerced_subscriber([this, name](const T& next) {
            d_board->check_plugged();
            std::ostringstream line;
            line << name << ' ' << std::fixed << next;
            d_board->log(line.str());
        });
    }

    double value_at(const std::string& path) { return _tree->access<double>(path).get(); }
    std::string dsp(const std::string& side, size_t channel) const
    {
        return root + side + "_dsps/" + std::to_string(channel) + "/";
    }
    std::string front_end(const std::string& side, size_t channel) const
    {
        return root + "dboards/A/" + side + "_frontends/" + (channel ? "B/" : "A/");
    }

    void add_time()
    {
        const auto time = [this] {
            d_board->check_plugged();
            return d_board->device_time(now());
        };
        add(root + "time/now", uhd::time_spec_t())
            .set_publisher([time] { return uhd::time_spec_t(time()); })
            .add_coerced_subscriber([this](const uhd::time_spec_t& next) {
                d_board->epoch = now() - next.get_real_secs();
            });
        add(root + "time/pps", uhd::time_spec_t()).set_publisher([time] {
            return uhd::time_spec_t(std::floor(time()));
        });
    }

    double rate_for(double wanted)
    {
        if (!d_b200) {
            // Above 128 and 256, the two half-band filters must take part.
            const double exact = std::clamp(d_clock / wanted, 4.0, 512.0);
            const double step = exact > 256 ? 4 : exact > 128 ? 2 : 1;
            return d_clock / (step * std::round(exact / step));
        }
        if (d_fixed_clock)
            return d_clock / std::clamp(std::round(d_clock / wanted), 1.0, 512.0);
        wanted = std::max(wanted, 62.5e3);
        choose_clock(wanted);
        return wanted;
    }

    void choose_clock(double rate)
    {
        if (rate > d_max_clock)
            throw uhd::value_error("the sampling rate exceeds the maximum tick rate");
        // The highest power of two that fits, but never just 2.
        const double factor =
            std::min(512.0, std::exp2(std::floor(std::log2(d_max_clock / rate))));
        change_clock(rate * (factor == 2 ? 1 : factor));
    }

    //! The count of ticks stays, so the time jumps.
    void change_clock(double clock)
    {
        const double scale = d_clock / clock;
        d_clock = clock;
        if (!d_ready || scale == 1)
            return;
        d_board->epoch = now() - scale * (now() - d_board->epoch);
        for (const char* side : {"tx", "rx"})
            follow_tuning(side, 0);
    }

    //! The digital shift wraps around at half the master clock.
    void follow_tuning(const std::string& side, size_t channel)
    {
        const double lo = value_at(front_end(side, channel) + "freq/value");
        const double shift =
            std::remainder(value_at(dsp(side, channel) + "freq/value"), d_clock);
        if (side == "tx")
            d_board->tx.frequency = lo + shift;
        else
            d_board->rx.frequency = lo - shift;
    }

    void add_side(const std::string& side, direction& state)
    {
        add(root + side + "_subdev_spec",
            uhd::usrp::subdev_spec_t(d_b200 ? "A:A A:B" : "A:A"))
            .add_coerced_subscriber([this, side](const uhd::usrp::subdev_spec_t& spec) {
                d_board->log(side + "_subdev " + spec.to_string());
            });
        add<std::string>(root + side + "_codecs/A/name", "16 bits");
        add(root + side + "_codecs/A/gains", 0);
        add(root + "dboards/A/" + side + "_eeprom", uhd::usrp::dboard_eeprom_t());
        for (size_t channel = 0; channel < (d_b200 ? 2 : 1); ++channel) {
            add_dsp(side, channel, state);
            add_front_end(side, channel, state);
        }
    }

    void add_dsp(const std::string& side, size_t channel, direction& state)
    {
        const std::string path = dsp(side, channel);
        _tree->create<double>(path + "rate/value")
            .set_coercer(
                [this, &state](double rate) { return state.rate = rate_for(rate); })
            .set(1.92e6);
        add(path + "rate/range", d_b200 ? uhd::meta_range_t(62.5e3, 61.44e6)
                                        : uhd::meta_range_t(100e6 / 512, 25e6));
        add(path + "freq/value", 0.0)
            .add_coerced_subscriber(
                [this, side, channel](double) { follow_tuning(side, channel); });
        _tree->create<uhd::meta_range_t>(path + "freq/range").set_publisher([this] {
            return uhd::meta_range_t(-d_clock / 2, d_clock / 2);
        });
    }

    void add_front_end(const std::string& side, size_t channel, direction& state)
    {
        const std::string path = front_end(side, channel);
        const double widest = d_b200 ? 56e6 : 40e6;
        add<std::string>(path + "name", side);
        add(path + "sensors", 0);
        logged(path + "freq/value", side + "_lo", 1e9);
        add(path + "freq/range", uhd::meta_range_t(70e6, 6e9));
        logged(path + "gains/PGA/value", side + "_gain", 0.0)
            .add_coerced_subscriber(
                [&state, channel](double gain) { state.gain_db[channel] = gain; });
        add(path + "gains/PGA/range", uhd::meta_range_t(0, side == "tx" ? 89 : 76, 1));
        logged(path + "bandwidth/value", side + "_bandwidth", widest);
        add(path + "bandwidth/range", uhd::meta_range_t(200e3, widest));
        logged<std::string>(path + "antenna/value", side + "_antenna", "TX/RX");
        add(path + "antenna/options", words{"TX/RX", "RX2"});
        add<std::string>(path + "connection", "IQ");
        add(path + "use_lo_offset", false);
    }

    //! Also logs the share of the band that the digital shift wraps around or pushes
    //! into the analog filter's stop band.
    std::vector<size_t> open_stream(const std::string& side,
                                    const uhd::stream_args_t& args)
    {
        if (!args.otw_format.empty() && args.otw_format != "sc16" &&
            args.otw_format != "sc8")
            throw uhd::key_error("no converter for " + args.otw_format);
        const size_t first = args.channels[0];
        const double rate = value_at(dsp(side, first) + "rate/value");
        const std::lock_guard lock(d_stream_mutex);
        if (d_b200 && args.channels.size() == 2) {
            d_max_clock = 30.72e6;
            if (!d_fixed_clock)
                choose_clock(rate);
            if (d_clock > d_max_clock)
                throw uhd::value_error("the master clock is too fast for two channels");
        }
        if (d_board->has("detune")) {
            auto& lo = _tree->access<double>(front_end(side, first) + "freq/value");
            lo.set(lo.get() + d_board->number("detune", 0));
            follow_tuning(side, first);
        }
        const double shift = std::abs(value_at(dsp(side, first) + "freq/value"));
        const double edge =
            std::min(d_clock, value_at(front_end(side, first) + "bandwidth/value")) / 2;
        const double outside = std::clamp((shift + rate / 2 - edge) / rate, 0.0, 1.0);
        d_board->log(side + "_outside " + std::to_string(outside));
        d_board->log(side + "_stream " + args.otw_format + " " + args.args.to_string());
        return args.channels;
    }

    std::shared_ptr<board> d_board;
    const bool d_b200;
    bool d_fixed_clock, d_ready = false;
    double d_clock, d_max_clock = 61.44e6;
    std::mutex d_stream_mutex;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    const bool wanted = hint.get("type", "") == "mrimci_loopback" &&
                        (hint.has_key("ether") || hint.has_key("air"));
    return wanted ? uhd::device_addrs_t{hint} : uhd::device_addrs_t{};
}

} // namespace

UHD_STATIC_BLOCK(register_loopback_device)
{
    const auto make = [](const uhd::device_addr_t& args) {
        return std::make_shared<device>(args);
    };
    uhd::device::register_device(find, make, uhd::device::USRP);
}

} // namespace loopback
