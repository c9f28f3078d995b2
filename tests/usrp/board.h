// SPDX-License-Identifier: GPL-3.0-or-later
// What the test radios have in common: their arguments, which docs/test-radios.md lists,
// their clock, their faults and their log.
#pragma once

#include "media.h"

#include <map>
#include <mutex>

namespace loopback {

constexpr size_t packet_samples = 2040;

struct direction {
    std::atomic<double> rate{1.92e6}, frequency{1e9};
    std::array<std::atomic<double>, max_channels> gain_db{};
};

class board
{
public:
    explicit board(std::map<std::string, std::string> args)
        : air(args["air"]), ether(args["ether"]), d_args(std::move(args))
    {
        if (live())
            std::filesystem::create_directories(air);
        d_log.open(live() ? air + "/log" : ether + ".log", std::ios::app);
    }

    bool live() const { return !air.empty(); }
    bool has(const std::string& key) const { return d_args.count(key); }
    double number(const std::string& key, double otherwise) const
    {
        return has(key) ? std::stod(d_args.at(key)) : otherwise;
    }

    //! Whether the fault `key` is due in the samples from `first` on.
    bool strikes(const std::string& key, int64_t first, size_t count) const
    {
        const double at = number(key, -1) - static_cast<double>(first);
        return at >= 0 && at < static_cast<double>(count);
    }

    //! Returns whether the device still answers.
    bool survives(int64_t first, size_t count)
    {
        if (!unplugged() && strikes("unplug_at", first, count))
            d_unplugged_at = now();
        d_stalled = d_stalled || strikes("stall_at", first, count);
        check_plugged();
        return !d_stalled;
    }

    bool unplugged() const { return std::isfinite(d_unplugged_at); }

    //! The present, or else the moment at which it lost its power.
    double powered_until() const { return std::min<double>(now(), d_unplugged_at); }

    void check_plugged() const
    {
        if (unplugged())
            throw std::runtime_error("usb transfer status: LIBUSB_TRANSFER_NO_DEVICE");
    }

    void check_starts() const
    {
        if (has("fail_start"))
            throw std::runtime_error("timeout while waiting for the FPGA");
    }

    bool too_fast(const direction& side) const
    {
        return side.rate > number("link_rate", 1e12);
    }

    double clock_speed() const { return 1 + 1e-6 * number("ppm", 0); }
    double device_time(double host) const { return (host - epoch) * clock_speed(); }
    double host_time(double device) const { return epoch + device / clock_speed(); }

    void log(const std::string& line)
    {
        const std::lock_guard lock(d_mutex);
        d_log << line << std::endl;
    }

    const std::string air, ether;
    direction tx, rx;
    std::atomic<double> epoch{now() - 1};

private:
    const std::map<std::string, std::string> d_args;
    std::atomic<double> d_unplugged_at{INFINITY};
    std::atomic<bool> d_stalled{false};
    std::mutex d_mutex;
    std::ofstream d_log;
};

inline float amplitude_of(double db) { return static_cast<float>(std::pow(10, db / 20)); }

//! I and Q saturate separately.
inline wire_sample quantized(sample value)
{
    const auto part = [](float real) {
        const float scaled = std::clamp(real, -1.0F, 1.0F) * full_scale;
        return static_cast<int16_t>(scaled + std::copysign(0.5F, scaled));
    };
    return {part(value.real()), part(value.imag())};
}

} // namespace loopback
