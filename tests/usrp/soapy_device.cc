// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device for tests, loaded through SOAPY_SDR_PLUGIN_PATH as
// driver=mrimci_loopback. It sends only full buffers. Without a model it keeps to the
// interface; model=lime and model=pluto have the faults of those drivers.

#include "listener.h"
#include "sender.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Registry.hpp>

namespace loopback {
namespace {

class soapy_device : public SoapySDR::Device
{
public:
    explicit soapy_device(SoapySDR::Kwargs args)
        : d_board(std::make_shared<board>(args)), d_model(args["model"])
    {
    }

    std::string getDriverKey() const override
    {
        return d_model == "pluto" ? "PlutoSDR" : "loopback";
    }
    std::string getHardwareKey() const override
    {
        return d_model == "lime" ? "LimeSDR-USB" : d_model;
    }
    size_t getNumChannels(int) const override { return 1; }

    std::vector<std::string> listAntennas(int way, size_t channel) const override
    {
        return {getAntenna(way, channel)};
    }
    std::string getAntenna(int way, size_t) const override
    {
        return way == SOAPY_SDR_TX ? "TX" : d_model == "lime" ? "LNAL" : "RX";
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {{100e3, 61.44e6}};
    }
    void setSampleRate(int way, size_t, double rate) override { side(way).rate = rate; }
    double getSampleRate(int way, size_t) const override { return side(way).rate; }

    // SoapySDR shares a frequency, and the argument OFFSET, among these components.
    std::vector<std::string> listFrequencies(int, size_t) const override
    {
        if (d_model == "pluto")
            return {"RF"};
        return {"RF", "BB"};
    }
    SoapySDR::RangeList getFrequencyRange(int, size_t,
                                          const std::string& name) const override
    {
        return {name == "RF" ? SoapySDR::Range(24e6, 6e9) : SoapySDR::Range(-20e6, 20e6)};
    }
    void setFrequency(int way, size_t channel, double frequency,
                      const SoapySDR::Kwargs& args) override
    {
        Device::setFrequency(way, channel, frequency,
                             d_model == "lime" ? SoapySDR::Kwargs{} : args);
    }
    void setFrequency(int way, size_t, const std::string& name, double frequency,
                      const SoapySDR::Kwargs&) override
    {
        if (name == "RF") {
            side(way).frequency = d_lo[way] = frequency;
            d_board->log("lo " + std::to_string(frequency));
        } else {
            side(way).frequency = d_lo[way] + frequency;
        }
    }
    double getFrequency(int way, size_t, const std::string& name) const override
    {
        return name == "RF" ? d_lo[way].load() : side(way).frequency - d_lo[way];
    }

    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 61}; }
    void setGain(int way, size_t channel, double gain) override
    {
        side(way).gain_db[channel] = gain;
    }
    double getGain(int way, size_t channel) const override
    {
        return side(way).gain_db[channel];
    }

    SoapySDR::RangeList getBandwidthRange(int, size_t) const override
    {
        return {{1.75e6, 28e6}};
    }
    void setBandwidth(int, size_t, double width) override
    {
        d_bandwidth = width;
        d_board->log("bandwidth " + std::to_string(width));
    }
    double getBandwidth(int, size_t) const override { return d_bandwidth; }

    bool hasHardwareTime(const std::string&) const override { return d_model != "pluto"; }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo queue;
        queue.key = "bufferLength";
        return {queue};
    }

    SoapySDR::Stream* setupStream(int way, const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& args) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("no converter for " + format);
        if (way == SOAPY_SDR_TX) {
            const size_t usual = d_model == "lime" ? 1 << 22 : 32640;
            const auto given = args.find("bufferLength");
            d_sender.emplace(d_board, channels,
                             given == args.end() ? usual : std::stoul(given->second));
            d_buffers.assign(channels.size(), {});
            return reinterpret_cast<SoapySDR::Stream*>(&d_sender);
        }
        d_listener.emplace(d_board, channels);
        return reinterpret_cast<SoapySDR::Stream*>(&d_listener);
    }

    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (!sends(stream))
            d_listener->start(now());
        return 0;
    }

    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }
    void closeStream(SoapySDR::Stream* stream) override
    {
        if (sends(stream))
            d_sender.reset();
        else
            d_listener.reset();
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t room, int&,
                   long long& time_ns, long timeout_us) override
    try {
        const reception got = d_listener->receive(buffers, room, 1e-6 * timeout_us);
        time_ns = std::llround(1e9 * got.time);
        const bool tells = d_model != "lime" && d_model != "pluto";
        return got.overflow && tells ? SOAPY_SDR_OVERFLOW
               : got.count           ? static_cast<int>(got.count)
                                     : SOAPY_SDR_TIMEOUT;
    } catch (const std::runtime_error&) {
        return SOAPY_SDR_STREAM_ERROR;
    }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t count, int&,
                    long long, long timeout_us) override
    try {
        const size_t full = getStreamMTU(nullptr);
        std::vector<const void*> waiting;
        for (const auto& buffer : d_buffers)
            waiting.push_back(buffer.data());
        if (d_buffers[0].size() == full) {
            const auto sent = static_cast<long>(
                d_sender->send(waiting.data(), full, {}, 1e-6 * timeout_us));
            if (sent == 0)
                return SOAPY_SDR_TIMEOUT;
            for (auto& buffer : d_buffers)
                buffer.erase(buffer.begin(), buffer.begin() + sent);
        }
        count = std::min(count, full - d_buffers[0].size());
        for (size_t channel = 0; channel < d_buffers.size(); ++channel) {
            const auto* first = static_cast<const sample*>(buffers[channel]);
            d_buffers[channel].insert(d_buffers[channel].end(), first, first + count);
        }
        return static_cast<int>(count);
    } catch (const std::runtime_error&) {
        return SOAPY_SDR_STREAM_ERROR;
    }

    size_t getStreamMTU(SoapySDR::Stream*) const override
    {
        return d_model == "pluto" ? 4096 : packet_samples;
    }

private:
    direction& side(int way) const
    {
        return way == SOAPY_SDR_TX ? d_board->tx : d_board->rx;
    }
    bool sends(const void* stream) const { return stream == &d_sender; }

    const std::shared_ptr<board> d_board;
    const std::string d_model;
    double d_bandwidth = 0;
    std::array<std::atomic<double>, 2> d_lo{};
    std::optional<sender> d_sender;
    std::optional<listener> d_listener;
    std::vector<std::vector<sample>> d_buffers;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args)
{
    return args.count("ether") || args.count("air") ? SoapySDR::KwargsList{args}
                                                    : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& args)
{
    if (find(args).empty())
        throw std::runtime_error("no such device");
    return new soapy_device(args);
}

const SoapySDR::Registry entry("mrimci_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace loopback
