// SPDX-License-Identifier: GPL-3.0-or-later
// What lies between test radios: a recording, or live air in shared memory.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <complex>
#include <filesystem>
#include <fstream>
#include <memory>
#include <thread>
#include <vector>

namespace loopback {

using sample = std::complex<float>;
using wire_sample = std::array<int16_t, 2>;
using wire_samples = std::vector<wire_sample>;
constexpr float full_scale = 32767;
constexpr size_t max_channels = 2;

//! Seconds on a clock that all processes share.
inline double now()
{
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
}

inline void sleep_for(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

//! One sender's latest samples, in a mapped file. Sample i leaves at epoch + i / rate.
struct emission {
    static constexpr int64_t length = 1 << 21;

    static std::shared_ptr<emission> open(const std::string& path)
    {
        const int file = ::open(path.c_str(), O_RDWR | O_CREAT, 0600);
        void* memory = file < 0 || ftruncate(file, sizeof(emission))
                           ? MAP_FAILED
                           : mmap(nullptr, sizeof(emission), PROT_READ | PROT_WRITE,
                                  MAP_SHARED | MAP_POPULATE, file, 0);
        close(file);
        if (memory == MAP_FAILED)
            throw std::runtime_error("cannot map " + path);
        return {static_cast<emission*>(memory),
                [](emission* mapped) { munmap(mapped, sizeof(emission)); }};
    }

    static std::shared_ptr<emission> create(const std::string& folder, double rate)
    {
        const std::string name =
            folder + "/" + std::to_string(getpid()) + "-" + std::to_string(now());
        auto made = open(name);
        made->epoch = now();
        made->rate = rate;
        std::filesystem::rename(name, name + ".tx");
        return made;
    }

    //! Silence fills whatever lies between the last write and `first`.
    void write(int64_t first, const std::array<wire_samples, max_channels>& samples)
    {
        const auto count = static_cast<int64_t>(samples[0].size());
        fill_silence(first);
        for (size_t port = 0; port < max_channels; ++port)
            for (int64_t i = 0; i < count; ++i)
                ring[port][(first + i) % length] = samples[port][i];
        end = first + count;
    }

    void fill_silence(int64_t until)
    {
        for (auto& port : ring)
            for (int64_t i = std::max<int64_t>(end, until - length); i < until; ++i)
                port[i % length] = {};
        end = std::max<int64_t>(end, until);
    }

    wire_samples read(size_t port, int64_t first, int64_t count) const
    {
        // The limit is for a sender that was killed.
        for (const double limit = now() + 1; writing && now() < limit;)
            sleep_for(1e-4);
        wire_samples samples(count);
        const int64_t last = std::min<int64_t>(first + count, end);
        for (int64_t i = std::max({first, end - length, int64_t{0}}); i < last; ++i)
            samples[i - first] = ring[port][i % length];
        return samples;
    }

    double epoch, rate;
    std::atomic<double> frequency, gain_db;
    std::atomic<int64_t> end;
    //! Set from before the sender reads the clock until its samples are in place.
    std::atomic<bool> writing;
    std::array<std::array<wire_sample, length>, max_channels> ring;
};

//! Samples without their pauses: port 0 in FILE, port 1 in FILE.1, the rate in FILE.rate.
class recording
{
public:
    explicit recording(std::string path) : d_path(std::move(path)) {}

    void append(size_t port, const wire_samples& samples) const
    {
        std::ofstream(path_of(port), std::ios::app | std::ios::binary)
            .write(reinterpret_cast<const char*>(samples.data()),
                   static_cast<std::streamsize>(samples.size() * sizeof(wire_sample)));
    }

    void remove_last(int64_t count) const
    {
        for (size_t port = 0; port < max_channels; ++port)
            if (const int64_t have = size(port))
                std::filesystem::resize_file(
                    path_of(port), (have - std::min(count, have)) * sizeof(wire_sample));
    }

    int64_t size(size_t port = 0) const
    {
        std::error_code absent;
        const auto bytes = std::filesystem::file_size(path_of(port), absent);
        return absent ? 0 : static_cast<int64_t>(bytes / sizeof(wire_sample));
    }

    wire_samples read(size_t port, int64_t first, int64_t count) const
    {
        wire_samples samples(count);
        const int64_t skipped = std::clamp<int64_t>(-first, 0, count);
        constexpr std::streamsize item = sizeof(wire_sample);
        std::ifstream(path_of(port), std::ios::binary)
            .seekg((first + skipped) * item)
            .read(reinterpret_cast<char*>(samples.data() + skipped),
                  (count - skipped) * item);
        return samples;
    }

    void set_rate(double rate) const
    {
        if (rate != this->rate(0))
            std::ofstream(d_path + ".rate") << std::fixed << rate;
    }

    double rate(double if_unknown) const
    {
        double rate = 0;
        return std::ifstream(d_path + ".rate") >> rate ? rate : if_unknown;
    }

private:
    std::string path_of(size_t port) const { return port ? d_path + ".1" : d_path; }

    std::string d_path;
};

} // namespace loopback
