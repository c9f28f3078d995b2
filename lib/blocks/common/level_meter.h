// SPDX-License-Identifier: GPL-3.0-or-later
// The power of a stream of samples, and how often they reach full scale.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace gr::mrimci {

class level_meter
{
public:
    void add(const std::complex<float>* samples, size_t count)
    {
        // Shorter than any frame, so that a lone burst shows at its own power.
        constexpr size_t block = 256;
        // Bounds the cost at high rates. Ten readings a second cover 10 Msample/s.
        constexpr uint64_t max_samples = 1 << 20;
        count = std::min<uint64_t>(count, max_samples - d_count);
        for (; count >= block; samples += block, count -= block)
            d_loudest = std::max(d_loudest, add_block(samples, block) / block);
        add_block(samples, count);
    }

    /*!
     * Since the last call: level_db, the mean power, and peak_db, that of the loudest
     * stretch, both in dBFS; and clipped_share, of the I and Q values. NaN if no sample
     * was added. Only the first 2^20 samples count.
     */
    std::map<std::string, double> take()
    {
        const level_meter last = std::exchange(*this, {});
        const double count = last.d_count ? static_cast<double>(last.d_count) : NAN;
        const double mean = last.d_energy / count;
        return {{"level_db", 10 * std::log10(mean)},
                {"peak_db", 10 * std::log10(std::max(mean, last.d_loudest))},
                {"clipped_share", static_cast<double>(last.d_clipped) / (2 * count)}};
    }

private:
    double add_block(const std::complex<float>* samples, size_t count)
    {
        // An 8-bit converter's last code is 127/128.
        constexpr float full_scale = 0.99F;
        // Separate sums, which the compiler keeps in vectors.
        constexpr size_t lanes = 8;
        float energies[lanes] = {};
        const auto* parts = reinterpret_cast<const float*>(samples);
        const size_t whole = 2 * count / lanes * lanes;
        for (size_t i = 0; i < whole; i += lanes)
            for (size_t lane = 0; lane < lanes; ++lane)
                energies[lane] += parts[i + lane] * parts[i + lane];
        double energy = 0;
        for (size_t i = whole; i < 2 * count; ++i)
            energy += parts[i] * parts[i];
        for (const float part : energies)
            energy += part;
        uint32_t clipped = 0;
        for (size_t i = 0; i < 2 * count; ++i)
            clipped += std::abs(parts[i]) >= full_scale ? 1 : 0;
        d_clipped += clipped;
        d_energy += energy;
        d_count += count;
        return energy;
    }

    double d_energy = 0, d_loudest = 0;
    uint64_t d_count = 0, d_clipped = 0;
};

//! Each figure's highest value among the antennas, which share one gain.
inline std::map<std::string, double> take_loudest(std::vector<level_meter>& meters)
{
    auto loudest = level_meter().take();
    for (level_meter& meter : meters)
        for (const auto& [name, value] : meter.take())
            loudest[name] = std::fmax(loudest[name], value);
    return loudest;
}

} // namespace gr::mrimci
