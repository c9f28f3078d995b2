// A UHD device for tests, loaded through UHD_MODULE_PATH. Its arguments:
//   type=mrimci_loopback,ether=FILE[,overflow_at=SAMPLE][,underflow_at=SAMPLE]
// What is sent is added to FILE as 16-bit samples, and received from there with noise
// and a carrier offset. FILE.log lists each tuning, and each send with its burst flags.

#include "streamers.h"

#include <uhd/device.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/usrp/dboard_eeprom.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace loopback {
namespace {

constexpr double tick_rate = 61.44e6;
using words = std::vector<std::string>;

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& args)
        : d_ether(std::make_shared<ether>(args))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        add<std::string>("/name", "Loopback");
        const std::string board = "/mboards/0/";
        add<std::string>(board + "name", "Loopback");
        add(board + "eeprom", uhd::usrp::mboard_eeprom_t());
        add(board + "tick_rate", tick_rate);
        add(board + "sensors", 0);
        add(board + "time/now", uhd::time_spec_t());
        add(board + "time/pps", uhd::time_spec_t());
        for (const char* source : {"clock_source", "time_source"}) {
            add<std::string>(board + source + "/value", "internal");
            add(board + source + "/options", words{"internal"});
        }
        add_side(board, "rx");
        add_side(board, "tx");
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t&) override
    {
        return std::make_shared<receiver>(d_ether);
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t&) override
    {
        return std::make_shared<sender>(d_ether);
    }
    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_ether->next_event(event, timeout);
    }

private:
    template <class T>
    uhd::property<T>& add(const std::string& path, const T& value)
    {
        return _tree->create<T>(path).set(value);
    }

    void add_side(const std::string& board, const std::string& side)
    {
        add(board + side + "_subdev_spec", uhd::usrp::subdev_spec_t("A:0"));
        add<std::string>(board + side + "_codecs/A/name", "16 bits");
        add(board + side + "_codecs/A/gains", 0);
        add(board + "dboards/A/" + side + "_eeprom", uhd::usrp::dboard_eeprom_t());

        const std::string dsp = board + side + "_dsps/0/";
        _tree->create<double>(dsp + "rate/value")
            .set_coercer([air = d_ether](double rate) {
                return air->rate =
                           tick_rate / std::max(1.0, std::round(tick_rate / rate));
            })
            .set(1.92e6);
        add(dsp + "rate/range", uhd::meta_range_t(1e3, tick_rate));
        add(dsp + "freq/value", 0.0);
        add(dsp + "freq/range", uhd::meta_range_t(-tick_rate / 2, tick_rate / 2));

        const std::string front = board + "dboards/A/" + side + "_frontends/0/";
        add<std::string>(front + "name", side);
        add(front + "sensors", 0);
        add(front + "freq/value", 1e9)
            .add_coerced_subscriber([air = d_ether, side](double lo) {
                air->log(side + "_lo " + std::to_string(lo));
            });
        add(front + "freq/range", uhd::meta_range_t(70e6, 6e9));
        add(front + "gains/PGA/value", 0.0);
        add(front + "gains/PGA/range", uhd::meta_range_t(0, 76, 1));
        add(front + "bandwidth/value", 56e6);
        add(front + "bandwidth/range", uhd::meta_range_t(200e3, 56e6));
        add<std::string>(front + "antenna/value", "TX/RX");
        add(front + "antenna/options", words{"TX/RX", "RX2"});
        add<std::string>(front + "connection", "IQ");
        add(front + "use_lo_offset", false);
    }

    std::shared_ptr<ether> d_ether;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    const bool wanted =
        hint.get("type", "") == "mrimci_loopback" && hint.has_key("ether");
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
